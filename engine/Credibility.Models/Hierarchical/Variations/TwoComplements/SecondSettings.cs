using Credibility.Core.Contracts;
using Credibility.Core.Scalar;
using static Credibility.Core.Contracts.Refusals;

namespace Credibility.Models.Hierarchical.Variations.TwoComplements;

/// <summary>The column that holds a second estimate V of each risk, and those of its parameters that the job gives.</summary>
/// <param name="Column">As the job spells it.</param>
/// <param name="Share">b: how far a true mean follows V. Null to estimate it.</param>
/// <param name="Centre">The V of a risk whose expected mean is the collective's. Null for the book's mean of V.</param>
/// <param name="Spread">The variance of V among siblings, at each level. Null to estimate them.</param>
internal sealed record SecondSettings(string Column, double? Share, double? Centre, double[]? Spread)
{
    public const string ColumnKey = "second_complement", ShareKey = "second_share";
    public const string CentreKey = "second_mean", SpreadKey = "second_spread";

    public static readonly OptionSpec ColumnOption = new(
        "second-complement", "COL", "Another estimate of each risk, made from other rows, such as last year's premium.");

    public static readonly OptionSpec ShareOption = new(
        "second-share", "B|estimate", "The share of 1 - z that goes to --second-complement; by default estimated.");

    public static IReadOnlyList<OptionSpec> Options { get; } = [ColumnOption, ShareOption];

    /// <summary>Null if the job has no second complement.</summary>
    public static SecondSettings? Read(ModelSettings job, ScalarSettings plain)
    {
        GivenParameter? share = GivenParameter.Find(job, ShareOption);
        if (GivenParameter.Find(job, ColumnOption) is not { } column)
        {
            Refuse(share is not null, $"{ShareOption} needs {ColumnOption}.");
            return null;
        }

        RefuseMismatches(job, column.Text);
        Refuse(share?.Number() < 0, $"{share?.Source} cannot be negative: {share?.Text}.");
        bool meanIsFrozen = plain.Prior is not null && !job.Options.Has(HierarchicalOptions.Plain.Mean);
        double? centre = meanIsFrozen ? GivenParameter.FromFile(CentreKey, job.Parameters?[CentreKey])?.Number() : null;
        return new(column.Text, share?.Number(), centre ?? plain.Prior?.Mean, share?.Number() is null ? null : ReadSpread(job));
    }

    private static double[]? ReadSpread(ModelSettings job)
    {
        if (job.Parameters?[SpreadKey] is not { } entry)
        {
            return null;
        }

        double[] spread = [.. GivenParameter.ListFromFile(SpreadKey, entry).Select(each => each?.Variance() ?? double.NaN)];
        Refuse(
            spread.Length != job.Levels.Count || spread.Any(double.IsNaN),
            $"{GivenParameter.InFile(SpreadKey)} needs a number for each level. Take it out to have them estimated.");
        return spread;
    }

    private static void RefuseMismatches(ModelSettings job, string column)
    {
        OptionSpec? other = VariationSettings.Options.FirstOrDefault(
            option => GivenParameter.Find(job, option) is { } given && !given.Is("false"));
        Refuse(other is not null, $"{ColumnOption} cannot go with {other}. Leave one of them out.");
        Refuse(
            job.Measures[0].Trim().Equals(column.Trim(), StringComparison.OrdinalIgnoreCase),
            $"{ColumnOption} names '{column}', which is the experience itself. Name an estimate that was made from other rows.");
        bool wasFittedWithout = job.Parameters is { } file && file.ContainsKey("converged") && !file.ContainsKey(ColumnKey);
        Refuse(
            wasFittedWithout && !job.Options.Has(HierarchicalOptions.Plain.Between),
            $"The file of --parameters was fitted without {ColumnOption}, so its between variances include what '{column}' "
            + $"explains. Add --between {string.Join(',', job.Levels.Select(_ => GivenParameter.EstimateWord))}.");
    }
}
