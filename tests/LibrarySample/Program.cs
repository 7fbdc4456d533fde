// The examples of docs/guides/library.md, word for word. Run it in a folder that has the Hachemeister samples.
using Credibility.Batch;

var nightly = new RatingRequest
{
    Inputs = { "hachemeister.csv" },
    Options = { ["levels"] = "state", ["ratio"] = "severity", ["weight"] = "claims", ["out"] = "results" },
};
RatingResult states = RatingEngine.Run(nightly);
Console.WriteLine($"{states.RowsUsed} rows, mean {states.Parameters.GetProperty("mean").GetDouble():F2}");
foreach (string warning in states.Warnings)
{
    Console.Error.WriteLine(warning);
}

RatingResult iterated = RatingEngine.Run(new() { JobFile = "hachemeister.toml", Options = { ["estimator"] = "iterative" } });

InputTable book = new InputTable()
    .Add("fleet", new[] { "north", "north", "south", "south" })
    .Add("vehicles", new[] { 10, 10, 10, 10 })
    .Add("claims", new[] { 10.0, 30, 50, 70 });
var fleets = new RatingRequest
{
    Table = book,
    Options = { ["levels"] = "fleet", ["loss"] = "claims", ["weight"] = "vehicles" },
};
OutputTable premiums = RatingEngine.Run(fleets).Premiums;
foreach ((string? fleet, double premium) in premiums.GetTexts("fleet").Zip(premiums.GetNumbers("premium")))
{
    Console.WriteLine($"{fleet}: {premium:F2}"); // north: 2.25, south: 5.75
}

using var timeLimit = new CancellationTokenSource(TimeSpan.FromMinutes(10));
var progress = new Progress<RatingProgress>(step => Console.WriteLine($"{step.Stage} {step.Fraction:P0}"));
try
{
    await Task.Run(() => RatingEngine.Run(nightly, progress, timeLimit.Token));
}
catch (RatingException error) when (error.Failure == RatingFailure.Input)
{
    Console.Error.WriteLine($"The book needs mending: {error.Message}");
    throw;
}

return Checks.Run(states, iterated, premiums, nightly);
