using System.Globalization;
using System.IO.Compression;
using Credibility.Batch;

/// <summary>Checks the examples' results, and what can differ in a process that has none of the tool's settings.</summary>
internal static class Checks
{
    public static int Run(RatingResult states, RatingResult iterated, OutputTable fleets, RatingRequest nightly)
    {
        Console.WriteLine($"culture: '{CultureInfo.CurrentCulture.Name}'");
        (string What, bool Holds)[] checks =
        [
            // From cm() in actuar 3.3.2.
            ("files", Math.Abs(states.Premiums.GetNumbers("premium")[0] - 2055.16535006) < 1e-7),
            ("job file", Math.Abs(iterated.Premiums.GetNumbers("premium")[0] - 2053.063) < 1e-3),

            // The means are 2 and 6, within is 20 and between is (160 - 20) / 20, so z is 20 / (20 + 20 / 7).
            ("columns", fleets.GetNumbers("premium") is [double north, double south]
                && Math.Abs(north - 2.25) + Math.Abs(south - 5.75) < 1e-12),
            ("the tool's bytes", GivesTheToolsFiles()),
            ("progress and cancellation", StopsWhenAsked(nightly)),
            ("a cut gzip file", RefusesCutGzip()),
        ];
        Array.ForEach(checks, check => Console.WriteLine($"{(check.Holds ? "ok" : "FAILED")}: {check.What}"));
        return Array.TrueForAll(checks, check => check.Holds) ? 0 : 1;
    }

    private static bool GivesTheToolsFiles()
    {
        RatingEngine.Run(new() { JobFile = "book.toml", Options = { ["out"] = "by-library", ["format"] = "csv" } });
        string[] files = ["premiums.csv", "groups.csv", "parameters.json"];
        return files.All(file => File.ReadAllText($"by-library/{file}") == File.ReadAllText($"by-tool/{file}"));
    }

    private static bool StopsWhenAsked(RatingRequest request)
    {
        string before = File.ReadAllText("results/run.json");
        using var stop = new CancellationTokenSource();
        var stopper = new Stopper("estimate", stop);
        try
        {
            RatingEngine.Run(request, stopper, stop.Token);
            return false;
        }
        catch (OperationCanceledException)
        {
            return stopper.Steps.Exists(step => step is { Stage: "scan", Fraction: 1 })
                && File.ReadAllText("results/run.json") == before;
        }
    }

    private static bool RefusesCutGzip()
    {
        var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Optimal))
        {
            gzip.Write(File.ReadAllBytes("hachemeister.csv"));
        }

        File.WriteAllBytes("cut.csv.gz", packed.ToArray()[..^40]);
        try
        {
            RatingEngine.Run(new() { JobFile = "hachemeister.toml", Inputs = { "cut.csv.gz" } });
            return false;
        }
        catch (RatingException error)
        {
            return error.Failure == RatingFailure.Input && error.Message.Contains("cut short", StringComparison.Ordinal);
        }
    }

    private sealed class Stopper(string stage, CancellationTokenSource stop) : IProgress<RatingProgress>
    {
        public List<RatingProgress> Steps { get; } = [];

        public void Report(RatingProgress value)
        {
            Steps.Add(value);
            if (value.Stage == stage)
            {
                stop.Cancel();
            }
        }
    }
}
