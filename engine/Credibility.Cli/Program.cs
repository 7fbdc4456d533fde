using Credibility.Cli;
using Credibility.Cli.Display;
using Credibility.IO.Publishing;

WriteErrors.SurviveFileSizeLimit();
using var interruption = Interruption.BySignals();
return Application.Run(args, Terminal.OfThisProcess(), interruption);
