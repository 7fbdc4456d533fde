using System.Globalization;
using System.Security.Cryptography;
using Credibility.Tests.Support;

namespace Credibility.Tests.Safety;

/// <summary>A book that gains a file overnight, with what undisturbed runs leave on each night.</summary>
public sealed class TwoNights : IDisposable
{
    private const int Risks = 40_000;

    private readonly Scratch _scratch = new();

    public TwoNights()
    {
        Files = [_scratch["monday.parquet"], _scratch["tuesday.parquet"]];
        for (int night = 0; night < Files.Length; night++)
        {
            Tool.Run("generate", "--risks", $"{Risks}", "--periods", "3", "--layout", "shuffled", "--seed", $"{night}", "--out",
                Files[night]).Succeeded();
        }

        foreach (string format in (string[])["parquet", "csv"])
        {
            Tool.Run(["rate", .. Job(Files[..1], format), "--out", Old(format), "--state", OldState]).Succeeded();
        }

        foreach (string format in (string[])["parquet", "csv"])
        {
            Copy(OldState, _scratch[$"state-{format}"]);
            Tool.Run(["rate", .. Job(Files, format), "--out", New(format), "--state", _scratch[$"state-{format}"]]).Succeeded();
        }

        Tool.Run(["rate", .. Files, .. Columns, "--out", _scratch["from-scratch"]]).Succeeded();
        AssertEqualsRunFromScratch(New("parquet"));
        AssertEqualsRunFromScratch(New("csv"));
    }

    internal static string[] Columns => ["--levels", "region,class,risk", "--ratio", "ratio", "--weight", "weight"];

    internal string[] Files { get; }

    internal string OldState => _scratch["old-state"];

    /// <summary>On a budget so small that the risks spill.</summary>
    internal static string[] Job(string[] files, string format) => [.. files, .. Columns, "--format", format, "--memory", "72MB"];

    /// <summary>The names of a folder's files with their hashes, but for that of run.json, which has the run's times.</summary>
    internal static string Contents(string folder) => string.Join('\n', Directory
        .GetFiles(folder, "*", SearchOption.AllDirectories).Order(StringComparer.Ordinal)
        .Select(file => Path.GetRelativePath(folder, file) + " "
            + (Path.GetFileName(file) is "run.json" or "report.html"
                ? ""
                : Convert.ToHexString(SHA256.HashData(File.ReadAllBytes(file))))));

    internal static void Copy(string source, string destination)
    {
        foreach (string file in Directory.GetFiles(source, "*", SearchOption.AllDirectories))
        {
            string copy = Path.Join(destination, Path.GetRelativePath(source, file));
            Directory.CreateDirectory(Path.GetDirectoryName(copy)!);
            File.Copy(file, copy);
        }
    }

    internal string Old(string format) => _scratch[$"old-{format}"];

    internal string New(string format) => _scratch[$"new-{format}"];

    internal void AssertEqualsRunFromScratch(string results)
    {
        object?[] counts = Duck.Query(
            $"select count(*), count(*) filter (abs(a.premium / b.premium - 1) < 1e-10 and a.observations = b.observations) "
            + $"from {Premiums(results)} a full join {Premiums(_scratch["from-scratch"])} b using (region, class, risk)")[0];
        Assert.All(counts, count => Assert.Equal(Risks, Convert.ToInt32(count, CultureInfo.InvariantCulture)));

        static string Premiums(string folder) =>
            Duck.Quote(Path.Join(folder, File.Exists(Path.Join(folder, "premiums.csv")) ? "premiums.csv" : "premiums/*.parquet"));
    }

    public void Dispose() => _scratch.Dispose();
}

[CollectionDefinition(nameof(TwoNights))]
public sealed class TwoNightsUsers : ICollectionFixture<TwoNights>;
