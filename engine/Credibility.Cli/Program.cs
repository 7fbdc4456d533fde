using Credibility.Cli;
using Credibility.Cli.Display;

using var interruption = Interruption.BySignals();
return Application.Run(args, Terminal.OfThisProcess(), interruption);
