using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Models.Shared;

namespace Credibility.Models.Evolutionary.StateSpace;

/// <summary>Reads given values as vectors and matrices, row after row, and refuses those of another shape.</summary>
internal static class Shapes
{
    public static double[] Vector(Given given, IReadOnlyList<string> names) => given.Texts.Length == names.Count
        ? [.. given.Texts.Select(text => OptionValues.ParseNumber(given.Source, text))]
        : throw CredibilityException.Usage(
            $"{given.Source} needs a number for each of {string.Join(", ", names)}, but has {given.Texts.Length}.");

    /// <summary>A list of rows. A single row needs no list around it.</summary>
    public static double[] Matrix(Given given, IReadOnlyList<string> rows, IReadOnlyList<string> columns) =>
        [.. Cells(given, rows, columns).Select(text => OptionValues.ParseNumber(given.Source, text))];

    /// <summary>A list of rows, alone or as the one level's; or a flat list of the diagonal or of all entries.</summary>
    public static double[] Variance(Given given, IReadOnlyList<string> names)
    {
        if (given.Node is JsonArray and [JsonArray and [JsonArray, ..] only])
        {
            given = given with { Node = only };
        }

        string[] texts = HasRows(given) ? Cells(given, names, names) : given.Texts;
        return GivenMatrix.FromList(given.Source, texts, names).ToRowMajorArray();
    }

    private static bool HasRows(Given given) => given.Node is JsonArray list && list.Any(row => row is JsonArray);

    private static string[] Cells(Given given, IReadOnlyList<string> rows, IReadOnlyList<string> columns)
    {
        string[][] cells = HasRows(given)
            ? [.. given.Node.AsArray().Select(row => GivenParameter.Texts("", row))]
            : [given.Texts];
        return cells.Length == rows.Count && cells.All(row => row.Length == columns.Count)
            ? [.. cells.SelectMany(row => row)]
            : throw CredibilityException.Usage($"{given.Source} needs a {rows.Count} × {columns.Count} matrix: a list with a row "
                + $"for each of {string.Join(", ", rows)}, and in each row a number for each of {string.Join(", ", columns)}.");
    }
}
