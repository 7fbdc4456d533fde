using System.Text;
using Credibility.IO.Tables;
using Credibility.IO.Text;

namespace Credibility.Tests.Text;

/// <summary>Detects the styles of columns named c0, c1 and so on, whose values are joined by bars.</summary>
internal static class Styled
{
    public static TextStyles Detect(char? delimiter, ReadOptions? options, params string[] columns) => TextStyles.Detect(
        "book.csv", [.. columns.Select((values, i) => new ColumnSample($"c{i}", values.Split('|')))], delimiter, options);

    public static NumberColumn Read(this TextStyles styles, string values, bool allowDates = false)
    {
        string[] texts = values.Split('|');
        var column = new NumberColumn(texts.Length);
        for (int row = 0; row < texts.Length; row++)
        {
            styles.Columns[0].Store(Encoding.UTF8.GetBytes(texts[row]), column, row, allowDates);
        }

        return column;
    }
}
