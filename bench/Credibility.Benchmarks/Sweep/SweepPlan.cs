using Credibility.Batch.Generating;
using Credibility.Benchmarks.Peers;
using Credibility.Core.Contracts;
using Credibility.Pipeline.Jobs;

namespace Credibility.Benchmarks.Sweep;

/// <summary>One book of the sweep, and the thread counts to rate it on, fewest first.</summary>
internal sealed record Step(Book Book, int[] Threads);

/// <summary>What <c>bench</c> is asked to measure.</summary>
/// <param name="Headline">The comparisons to make first.</param>
/// <param name="Steps">Size after size, so that an interrupted sweep has its cheap figures.</param>
/// <param name="Threads">The most that any job gets.</param>
/// <param name="ActuarLimit">How long one process of R may take; zero leaves actuar out.</param>
internal sealed record SweepPlan(IReadOnlyList<Comparison> Headline, IReadOnlyList<Step> Steps, int Threads, TimeSpan ActuarLimit)
{
    public const string MainModel = "hierarchical";

    // Beyond this size, the default sweep rates only the main model, and only on all threads.
    private const long MaxRisksOfAll = 5_000_000;

    private const string HeadlinePart = "headline", SweepPart = "sweep";

    private static readonly string[] s_parts = [HeadlinePart, SweepPart];

    private static readonly long[] s_defaultSizes = [10_000, 50_000, 500_000, MaxRisksOfAll, 50_000_000];

    private static readonly OptionSpec s_sizes = new("sizes", "N,...", "") { IsList = true };
    private static readonly OptionSpec s_models = new("models", "NAME,...", "") { IsList = true };
    private static readonly OptionSpec s_threads = new("threads", "N,...", "") { IsList = true };
    private static readonly OptionSpec s_layout = new("layout", "sorted|by-period|shuffled|warehouse", "");
    private static readonly OptionSpec s_only = new("only", "NAME,...", "") { IsList = true };
    private static readonly OptionSpec s_limit = new("actuar-limit", "SECONDS", "");

    public static OptionSpec[] Options => [s_only, s_sizes, s_models, s_threads, s_layout, s_limit];

    /// <param name="options">Sizes or threads that they name are not thinned out.</param>
    /// <param name="granted">The threads that the machine grants.</param>
    public static SweepPlan From(OptionValues options, int granted)
    {
        string order = options.Choice(s_layout, "sorted", "by-period", "shuffled", "warehouse") ?? "sorted";
        RowLayout layout = Enum.Parse<RowLayout>(order.Replace("-", ""), ignoreCase: true);
        string[] known = layout == RowLayout.Warehouse ? [PolicyPortfolio.Model] : Book.Generator.Models;
        string[] models = Each(options, s_models, one => one.Choice(s_models, known)!) ?? known;
        long[] sizes = Numbers(options, s_sizes, RunSettings.FewestRisks, int.MaxValue) ?? s_defaultSizes;
        int[] threads = [.. Numbers(options, s_threads, 1, 1024)?.Select(count => (int)count) ?? Doubling(granted)];
        string[] only = options.Has(s_only) ? [.. options.List(s_only).Select(name => name.ToLowerInvariant())] : s_parts;

        long sizeForThreads = sizes.LastOrDefault(size => size <= MaxRisksOfAll, sizes[0]);
        IEnumerable<Step> steps =
            from size in sizes
            from model in models
            where size <= MaxRisksOfAll || model == MainModel || options.Has(s_sizes)
            select new Step(
                Book.In(layout, new BookPlan(size, 10) { Model = model }),
                size == sizeForThreads || options.Has(s_threads) ? threads : threads[^1..]);
        return new(
            HeadlineOf(only, options), only.Contains(SweepPart) ? [.. steps] : [], threads[^1],
            TimeSpan.FromSeconds(options.WholeNumber(s_limit, 0, 1_000_000) ?? 60));
    }

    private static Comparison[] HeadlineOf(string[] only, OptionValues options)
    {
        Comparison[] all = [.. Comparisons.Headline(RunSettings.Risks(options))];
        IEnumerable<string> names = only.Except(s_parts);
        string[] wanted = [.. only.Contains(HeadlinePart) ? names.Concat(all.Select(one => one.Name)) : names];
        return wanted.Length == 0 ? [] : PeerBenchmark.Choose(all, wanted, options.List(RunSettings.SkipOption));
    }

    private static IEnumerable<int> Doubling(int most) =>
        Enumerable.Range(0, 11).Select(power => Math.Min(1 << power, most)).Distinct();

    private static long[]? Numbers(OptionValues options, OptionSpec option, long least, long greatest) =>
        Each(options, option, one => one.WholeNumber(option, least, greatest)!.Value)?.Order().ToArray();

    /// <summary>Reads each value of a list as if it stood alone; null if the option is absent.</summary>
    private static T[]? Each<T>(OptionValues options, OptionSpec option, Func<OptionValues, T> read)
    {
        OptionValues Alone(string text) => new(new Dictionary<string, IReadOnlyList<string>> { [option.Name] = [text] });
        return options.Has(option) ? [.. options.List(option).Select(Alone).Select(read).Distinct()] : null;
    }
}
