using System.Text.Json.Nodes;
using Credibility.Core.Contracts;
using Credibility.Models.Hierarchical;

namespace Credibility.Models.Crossed;

/// <summary>
/// Loss ratios: a mean, plus effects of customer, product and their interaction, plus noise. These are the hierarchical book's
/// three effects; only the keys that they go by differ.
/// </summary>
internal sealed class CrossedBook(ulong seed) : ISyntheticBook
{
    private readonly HierarchicalBook _numbers = new(seed);

    public IReadOnlyList<string> Columns => _numbers.Columns;

    public bool IsCrossed => true;

    public string Options => $"--interaction {_numbers.Options}";

    public JsonObject Parameters => _numbers.Parameters;

    public void Fill(ReadOnlySpan<RowPlace> rows, double[][] columns, int start) => _numbers.Fill(rows, columns, start);
}
