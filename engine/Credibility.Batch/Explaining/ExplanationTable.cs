using Credibility.Core.Contracts;

namespace Credibility.Batch.Explaining;

/// <summary>A chain's figures, with a row for each level, or for each level and measure.</summary>
internal static class ExplanationTable
{
    /// <summary>The columns that the collective's list of means belongs to; none if it fits no such set.</summary>
    public static string[] CollectiveColumns(Chain chain)
    {
        string[] columns =
        [
            .. chain.Subject.NamesAfter("coef_").Select(name => "coef_" + name),
            .. chain.Subject.NamesAfter("mean_").Select(name => "premium_" + name),
        ];
        return columns.Length == chain.Run.Means.Length ? columns : [];
    }

    public static SummaryTable Of(Chain chain)
    {
        ResultRow subject = chain.Subject;
        string[] terms =
            [.. ((string[])["coef_", "state_"]).SelectMany(kind => subject.NamesAfter(kind).Select(name => kind + name))];
        string[] suffixes = [.. subject.NamesAfter("premium_").Select(name => "_" + name), ""];
        var book = new ResultRow([], new() { ["premium"] = chain.Rows.First()["complement"] }, "");
        foreach ((string column, double mean) in CollectiveColumns(chain).Zip(chain.Run.Means))
        {
            book.Figures[column] = mean;
        }

        List<SummaryCell[]> rows =
        [
            .. chain.Run.HasGivenComplement ? [] : Lines("whole book", book),
            .. chain.Above.SelectMany(row => Lines(chain.Run.Name(row), row)),
        ];
        rows.AddRange(Lines(chain.IsCell ? "combination" : chain.Run.Name(subject), subject));
        if (subject.Has("indicated"))
        {
            string label = subject.Limit.Length > 0 ? $"final ({subject.Limit})" : "final";
            rows.AddRange(Lines(label, new ResultRow([], new() { ["premium"] = subject["premium"] }, "")));
        }

        string[] headings =
            ["level", "measure", "observations", "exposure", "experience", "z", .. terms, chain.Run.Noun, "standard error"];
        int[] filled = [.. Enumerable.Range(0, headings.Length).Where(column => rows.Any(row => IsFilled(row[column])))];
        return new SummaryTable(
            [.. filled.Select(column => headings[column])],
            [.. rows.Select(row => filled.Select(column => row[column]).ToArray())]);

        IEnumerable<SummaryCell[]> Lines(string label, ResultRow row) => suffixes
            .Where(suffix => row.Has("premium" + suffix) || (suffix.Length == 0 && terms.Any(row.Has)))
            .Select(suffix => (SummaryCell[])
            [
                label, suffix.Length > 0 ? suffix[1..] : suffixes.Length > 1 && row.Has("premium") ? "combined" : "",
                row["observations"], row["weight" + suffix], row["mean" + suffix], row["z"],
                .. terms.Select(term => (SummaryCell)row[term]),
                suffix.Length > 0 ? row["premium" + suffix] : row.Indicated, Math.Sqrt(row["mse" + suffix]),
            ]);
    }

    private static bool IsFilled(SummaryCell cell) => cell is { Text.Length: > 0 } or { Number: not (null or double.NaN) };
}
