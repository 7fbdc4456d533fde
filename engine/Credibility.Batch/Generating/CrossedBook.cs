using System.Text.Json.Nodes;

namespace Credibility.Batch.Generating;

/// <summary>
/// Loss ratios: a mean, plus effects of customer, product and their interaction, plus noise. These are the hierarchical book's
/// three effects; only the keys that they go by differ.
/// </summary>
internal sealed class CrossedBook(BookPlan plan) : ISyntheticBook
{
    private readonly HierarchicalBook _numbers = new(plan);

    public IReadOnlyList<string> Columns => _numbers.Columns;

    public IReadOnlyList<string> Levels => CrossedKeys.Factors;

    public string Options => $"--interaction {_numbers.Options}";

    public JsonObject Parameters => _numbers.Parameters;

    public BookKeys NewKeys(BookPlan plan, int capacity) => new CrossedKeys(plan, capacity);

    public void Fill(ReadOnlySpan<RowPlace> rows, double[][] columns, int start) => _numbers.Fill(rows, columns, start);
}
