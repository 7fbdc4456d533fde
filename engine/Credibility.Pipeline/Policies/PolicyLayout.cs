using Credibility.Core.Contracts;
using Credibility.Core.Statistics;
using Credibility.Pipeline.Jobs;

namespace Credibility.Pipeline.Policies;

/// <summary>What a kept row is. States store these numbers.</summary>
internal static class RowKind
{
    /// <summary>Such a row is not kept.</summary>
    public const double None = 0;

    public const double Policy = 1;

    /// <summary>It fails the job's criteria, and is kept so that its claims are left out with it.</summary>
    public const double PolicyLeftOut = 2;

    public const double Claim = 3;

    /// <summary>This and the next are kept only to be counted.</summary>
    public const double ClaimLeftOut = 4;

    public const double ClaimInvalid = 5;
}

/// <summary>
/// The columns that some jobs need of the two tables, and their places in a kept row. A policy's row and a claim's have one
/// width, and use it differently.
/// </summary>
internal sealed class PolicyLayout
{
    public const int Kind = 0;

    /// <summary>Of a policy's row. Without a term, <see cref="Start"/> has the period.</summary>
    public const int Weight = 1, Start = 2, End = 3, Category = 4;

    /// <summary>Of a claim. Its further amounts follow its file.</summary>
    public const int FirstAmount = 1, Date = 2, Row = 3, Source = 4;

    public const int FirstMore = 5;

    // As the loss or the count, these names count the claims unless their table has such a column.
    private static readonly string[] s_counts = ["claims", "count", PolicyOptions.MadeCount];

    /// <param name="jobs">They share their <see cref="RatingJob.Policies"/>.</param>
    public PolicyLayout(IReadOnlyList<RatingJob> jobs)
    {
        RatingJob first = jobs[0];
        (Terms, Period) = (first.Policies!, first.Period!);
        WeightName = Terms.Weight ?? PolicyOptions.MadeWeight;
        SplitsClaims = Terms.Claims is not null && jobs.Any(job => job.Cap is not null);

        HashSet<string> taken = new([Terms.Key.Trim(), Period.Trim()], StringComparer.OrdinalIgnoreCase);
        ExtraColumn[] extras = [.. jobs.SelectMany(job => job.Model.Rows.Extras)];
        Parents = [.. jobs.SelectMany(job => job.Settings.Levels).Where(name => taken.Add(name.Trim()))];
        Labels = [.. Parents, .. extras.SelectMany(extra => extra.Factors).Where(name => taken.Add(name.Trim()))];

        ExtraColumn[] measures =
            [.. first.Settings.Measures.Select(name => new ExtraColumn(name, first.MeasuresAreLosses ? "--loss" : "--ratio"))];
        IEnumerable<ExtraColumn> totals = extras.Where(extra => extra.Aggregation == Aggregation.Total);
        ExtraColumn[] carried =
        [
            .. first.MeasuresAreLosses ? [] : measures,
            .. jobs.SelectMany(job => job.Tariffs).Select(name => new ExtraColumn(name, JobOptions.Prior.ToString())),
            .. extras.Where(extra => !extra.IsCategorical && extra.Aggregation != Aggregation.Total),
            .. jobs.Select(job => job.Cap?.Column).OfType<string>().Select(
                name => new ExtraColumn(name, LossCap.Option.ToString())),
        ];
        ExtraColumn? earned = Array.Find(carried, column => Same(column.Name, WeightName) && Terms.Earns);
        Refusals.Refuse(
            earned is not null, $"'{WeightName}' is earned as the weight, so {earned?.Option} needs a copy under another name.");

        taken.Add(WeightName.Trim());
        ExtraColumn? shared = Array.Find(measures, column => Terms.Claims is not null && taken.Contains(column.Name.Trim()));
        Refusals.Refuse(
            shared is not null,
            $"The job uses the name '{shared?.Name}' for a column of the policies and, in --loss, for one of the claims. "
            + "Rename it in one of the tables.");

        Amounts = [.. (first.MeasuresAreLosses ? measures : []).Concat(totals).Where(column => taken.Add(column.Name.Trim()))];
        Carried = [.. carried.Where(column => taken.Add(column.Name.Trim()))];
        Width =
            FirstMore + (Terms.Claims is null ? Carried.Length + Amounts.Length : Math.Max(Carried.Length, Amounts.Length - 1));
        Refusals.Refuse(Terms.Claims is not null && Amounts.Length == 0, "Name the claims' column of losses in --loss.");
    }

    public PolicyTerms Terms { get; }

    /// <summary>The name of the period's column among the rows that are made.</summary>
    public string Period { get; }

    public string WeightName { get; }

    /// <summary>Whether each claim needs a row of its own, to be capped.</summary>
    public bool SplitsClaims { get; }

    /// <summary>The levels other than the policy's key.</summary>
    public string[] Parents { get; }

    /// <summary>Those, and then the rating factors. They share a row's <see cref="Category"/>.</summary>
    public string[] Labels { get; }

    /// <summary>The policies' numbers that hold for all of a term, such as a tariff.</summary>
    public ExtraColumn[] Carried { get; }

    /// <summary>The numbers that are added up. They are the claims' if there are any, and otherwise follow the carried.</summary>
    public ExtraColumn[] Amounts { get; }

    public int Width { get; }

    /// <summary>The columns to read, in the order in which <see cref="ReadPlaces"/> counts them.</summary>
    public RowShape AsRead()
    {
        List<ExtraColumn> read = [Terms.Earns ? new(Terms.Start!, "--start") : new(Period, "--period")];
        if (Terms.Earns)
        {
            read.Add(new ExtraColumn(Terms.End!, "--end"));
        }

        if (Terms.Weight is not null)
        {
            read.Add(new ExtraColumn(Terms.Weight, "--weight"));
        }

        read.AddRange(Carried.Select(column => new ExtraColumn(column.Name, column.Option)));
        ColumnSource ofAmounts = Terms.Claims is null ? ColumnSource.FirstInput : ColumnSource.SecondInput;
        read.AddRange(Amounts.Select(column => new ExtraColumn(column.Name, column.Option)
        {
            Source = ofAmounts,
            IfAbsent = Terms.Claims is not null && Counts(column) ? 1 : null,
        }));
        if (Terms.Claims is not null)
        {
            ExtraColumn date = Terms.ClaimDate is null ? new(Period, "--period") : new(Terms.ClaimDate, "--claim-date");
            read.Add(date with { Source = ColumnSource.SecondInput, IsTime = true });
        }

        if (Labels.Length > 0)
        {
            read.Add(
                ExtraColumn.Categorical(Labels, Labels.Length == Parents.Length ? "--levels" : "--levels or a rating factor"));
        }

        return new RowShape(0, 0) { Extras = read };
    }

    /// <summary>The rows as they are kept. The names make a state's recipe.</summary>
    public RowShape AsKept()
    {
        string read = string.Join(", ", AsRead().Extras.Select(extra => $"{extra.Option} {extra.Name}"));
        ExtraColumn category = Labels.Length > 0 ? ExtraColumn.Categorical(Labels, "") : new("", "");
        return new RowShape(1, 1)
        {
            Extras =
            [
                new(read, ""),
                new(Terms.AsOf is null ? "closed terms" : "open terms", ""),
                category,
                .. Enumerable.Repeat(new ExtraColumn("", ""), Width - FirstMore),
            ],
            Second = Terms.Claims,
        };
    }

    /// <summary>Where a claim has one of its amounts.</summary>
    public static int AmountOfClaim(int amount) => amount == 0 ? FirstAmount : FirstMore + amount - 1;

    private static bool Same(string left, string right) => left.Trim().Equals(right.Trim(), StringComparison.OrdinalIgnoreCase);

    private static bool Counts(ExtraColumn column) => s_counts.Any(name => Same(name, column.Name));
}

/// <summary>Where the columns of <see cref="PolicyLayout.AsRead"/> are among a batch's numbers.</summary>
internal sealed class ReadPlaces
{
    public const int Start = 0, End = 1;

    public ReadPlaces(PolicyLayout layout)
    {
        int next = layout.Terms.Earns ? End + 1 : Start + 1;
        Weight = layout.Terms.Weight is null ? null : next++;
        FirstCarried = next;
        FirstAmount = FirstCarried + layout.Carried.Length;
        ClaimDate = FirstAmount + layout.Amounts.Length;
        Category = ClaimDate + (layout.Terms.Claims is null ? 0 : 1);
    }

    public int? Weight { get; }

    public int FirstCarried { get; }

    public int FirstAmount { get; }

    public int ClaimDate { get; }

    public int Category { get; }
}
