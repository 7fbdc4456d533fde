using Credibility.Core.Contracts;

namespace Credibility.Batch.Explaining;

/// <summary>A chain's figures, with a line for each level, or for each level and measure.</summary>
internal sealed class ExplanationTable(Chain chain, string weightName)
{
    private readonly string[] _measures = chain.Subject.Shape.Subjects(ColumnRole.Premium);

    private readonly ResultColumn[] _terms =
        [.. chain.Subject.Shape.Columns.Where(column => column.Role is ColumnRole.Coefficient or ColumnRole.State)];

    /// <param name="wholeBook">The figures of the first line; null for no such line.</param>
    public SummaryTable With(ResultRow? wholeBook)
    {
        ResultRow subject = chain.Subject;
        List<SummaryCell[]> lines = [];
        if (wholeBook is not null)
        {
            lines.AddRange(Lines("whole book", wholeBook));
        }

        lines.AddRange(chain.Above.SelectMany(row => Lines(chain.Name(row), row)));
        lines.AddRange(Lines(chain.IsCell ? "combination" : chain.Name(subject), subject));
        if (subject.Has(ColumnRole.Indicated))
        {
            string label = subject.Limit.Length > 0 ? $"final ({subject.Limit})" : "final";
            lines.AddRange(Lines(label, ResultRow.Of((ResultColumn.For(ColumnRole.Premium), subject[ColumnRole.Premium]))));
        }

        string[] headings =
        [
            "level", "measure", "observations", weightName, "experience", "z", .. _terms.Select(term => term.Name), chain.Noun,
            "standard error", "full error",
        ];
        int[] filled = [.. Enumerable.Range(0, headings.Length).Where(column => lines.Any(line => IsFilled(line[column])))];
        return new SummaryTable(
            [.. filled.Select(column => headings[column])],
            [.. lines.Select(line => filled.Select(column => line[column]).ToArray())]);
    }

    private static bool IsFilled(SummaryCell cell) => cell is { Text.Length: > 0 } or { Number: not (null or double.NaN) };

    private IEnumerable<SummaryCell[]> Lines(string label, ResultRow row)
    {
        foreach (string measure in _measures.Where(measure => row.Has(ColumnRole.Premium, measure)))
        {
            yield return [label, measure, .. Cells(row, measure, row[ColumnRole.Premium, measure])];
        }

        bool hasPremium = row.Has(ColumnRole.Premium);
        if (hasPremium || _terms.Any(term => row.Has(term.Role, term.Of)))
        {
            yield return [label, hasPremium && _measures.Length > 0 ? "combined" : "", .. Cells(row, "", row.Indicated)];
        }
    }

    private SummaryCell[] Cells(ResultRow row, string measure, double premium) =>
    [
        row[ColumnRole.Observations],
        row[ColumnRole.Weight, measure],
        row[ColumnRole.Experience, measure],
        row[ColumnRole.Credibility],
        .. _terms.Select(term => (SummaryCell)row[term.Role, term.Of]),
        premium,
        Math.Sqrt(row[ColumnRole.Mse, measure]),
        Math.Sqrt(row[ColumnRole.FullMse, measure]),
    ];
}
