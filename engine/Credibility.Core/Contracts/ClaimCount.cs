using Credibility.Core.Passes;
using Credibility.Core.Statistics;

namespace Credibility.Core.Contracts;

/// <summary>The column that counts the claims behind each row's loss.</summary>
internal static class ClaimCount
{
    public static OptionSpec Option { get; } = new("claims", "COL", "The number of claims in each row.");

    /// <summary>Null if the job names none.</summary>
    public static ExtraColumn? Column(ModelSettings settings) =>
        settings.Options.Text(Option) is { } name ? new ExtraColumn(name, Option.ToString()) { CountsClaims = true } : null;

    /// <summary>For a model whose extra columns are all counts or amounts.</summary>
    public static void RefuseDates(Book book, RowShape rows)
    {
        if (book.DatedExtras is [int extra, ..])
        {
            throw CredibilityException.Input(
                $"The column '{rows.Extras[extra].Name}' holds dates. Give {rows.Extras[extra].Option} a column of numbers.");
        }
    }
}
