using Credibility.Batch.Generating;

namespace Credibility.Benchmarks.Peers;

/// <summary>The main job: three levels and ten periods, from Parquet to Parquet.</summary>
internal sealed class HierarchicalComparison(BookPlan plan, Author author) : Comparison("hierarchical", plan, author)
{
    protected override IReadOnlyList<string> Figures => ["observations", "weight", "mean", "z", "complement", "premium", "mse"];

    public static IEnumerable<Comparison> OnEveryLayout(long risks) =>
        from author in Enum.GetValues<Author>()
        from layout in Enum.GetValues<RowLayout>()
        select new HierarchicalComparison(
            new BookPlan(risks, 10) { Layout = layout, TextKeys = layout != RowLayout.Sorted }, author);

    public override string[] OurArguments(string input) =>
        ["rate", input, "--levels", "region,class,risk", "--ratio", "ratio", "--weight", "weight"];

    public override string[] RivalCommand(string input, string output, int threads) =>
        DuckDb.Command("hierarchical.sql", input, output, threads);
}
