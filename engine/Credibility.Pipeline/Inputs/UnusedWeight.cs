using Credibility.Core;
using Credibility.IO.Tables;

namespace Credibility.Pipeline.Inputs;

/// <summary>Finds a column of exposure that a job of amounts has not named as its weight.</summary>
internal static class UnusedWeight
{
    private static readonly string[] s_names =
        ["exposure", "exposures", "expo", "weight", "payroll", "earned", "premium", "earnedpremium", "earnedexposure"];

    public static IEnumerable<Finding> In(ITableFile file, JobColumns columns)
    {
        if (!columns.LacksWeight)
        {
            return [];
        }

        return file.Columns.Select(column => column.Name.Trim())
            .Except(columns.Reading.Wanted.Select(name => name.Trim()), StringComparer.OrdinalIgnoreCase)
            .Where(IsNamedLikeWeight)
            .Take(1)
            .Select(name => new Finding(
                RunCodes.UnusedWeight,
                $"The book has a column '{name}', but the job has no --weight. Each row then has weight 1, so the premiums are "
                + $"amounts per row, and a large risk passes for a bad one. To rate per unit of it, add --weight '{name}'."));
    }

    /// <summary>By its first or last word. A vehicle's weight, say, is no exposure.</summary>
    private static bool IsNamedLikeWeight(string name)
    {
        string[] words = name.ToLowerInvariant().Split(['_', ' ', '-', '.'], StringSplitOptions.RemoveEmptyEntries);
        return words switch
        {
            [string only] => s_names.Contains(only),
            [string first, .., string last] => first is "earned" or "exposure" || last is "exposure" or "payroll" or "premium",
            _ => false,
        };
    }
}
