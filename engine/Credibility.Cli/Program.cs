using Credibility.Cli;
using Credibility.Cli.Display;
using Credibility.IO.Publishing;

var terminal = Terminal.OfThisProcess();
WriteErrors.SurviveFileSizeLimit();
using var interruption = Interruption.BySignals();
return Application.Run(args, terminal, interruption);
