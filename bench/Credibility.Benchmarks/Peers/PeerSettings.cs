using Credibility.Batch.Jobs;
using Credibility.Core;
using Credibility.Core.Modelling;

namespace Credibility.Benchmarks.Peers;

/// <summary>The options of <c>bench peers</c>.</summary>
/// <param name="Tool">The <c>credibility</c> executable.</param>
/// <param name="Risks">The size of each book.</param>
/// <param name="Runs">How often each side is timed.</param>
/// <param name="Threads">For both sides alike.</param>
/// <param name="Data">Where generated books are kept from one benchmark to the next.</param>
/// <param name="Only">Part of the name of the comparisons to run.</param>
internal sealed record PeerSettings(string Tool, long Risks, int Runs, int Threads, string Data, string Only)
{
    public static PeerSettings Parse(string[] arguments)
    {
        OptionSpec risks = new("risks", "N", ""), runs = new("runs", "K", "");
        OptionSpec data = new("data", "DIR", ""), only = new("only", "NAME", "");
        OptionSpec[] known = [risks, runs, data, only, JobOptions.Threads];
        Dictionary<string, IReadOnlyList<string>> values = [];
        foreach (string[] pair in arguments.Chunk(2))
        {
            OptionSpec option = Array.Find(known, spec => pair.Length == 2 && spec.ToString() == pair[0])
                ?? throw CredibilityException.Usage(
                    $"bench peers takes {string.Join(", ", known.Select(spec => $"{spec} {spec.Value}"))}.");
            values[option.Name] = [pair[1]];
        }

        var options = new OptionValues(values);
        return new PeerSettings(
            Environment.GetEnvironmentVariable("CREDIBILITY_TOOL")
                ?? throw CredibilityException.Usage(
                    "Start this through ./run.sh bench, or set CREDIBILITY_TOOL to the tool's path."),
            options.WholeNumber(risks, 1000, int.MaxValue) ?? 5_000_000,
            (int)(options.WholeNumber(runs, 1, 1000) ?? 3),
            JobBuilder.Threads(options),
            Path.GetFullPath(options.Text(data) ?? Path.Combine(AppContext.BaseDirectory, "../../../bench-data")),
            options.Text(only) ?? "");
    }
}
