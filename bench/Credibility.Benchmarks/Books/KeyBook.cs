using Credibility.Batch.Generating;
using Credibility.Core.Contracts;

namespace Credibility.Benchmarks.Books;

/// <summary>An ordinary book whose keys DuckDB replaces by awkward ones. The rows and their order stay.</summary>
/// <param name="Plan">Of the ordinary book.</param>
/// <param name="Kind">What is awkward.</param>
/// <param name="Keys">The new region, class and risk, as SQL.</param>
/// <param name="Distinct">How many risks that makes.</param>
internal sealed record KeyBook(BookPlan Plan, string Kind, string Keys, long Distinct) : Book(Plan, Author.DuckDB)
{
    private const string Prefix = "portfolio/motor/private-car/comprehensive/direct/";

    // One risk in so many keeps its rows together, or the within variance could not be estimated.
    private const int KeptWhole = 100;

    /// <summary>The ordinary book of as many rows and, if that has fewer risks, also the one of about as many risks.</summary>
    public Book[] Ordinary => Distinct <= Plan.Risks
        ? [new(Plan, Author.DuckDB)]
        : [new(Plan, Author.DuckDB), new(Plan with { Risks = Plan.Risks * Plan.Periods }, Author.DuckDB)];

    public override long Risks => Distinct;

    public static IEnumerable<KeyBook> All(long risks)
    {
        foreach (RowLayout layout in new[] { RowLayout.Sorted, RowLayout.Shuffled })
        {
            BookPlan plan = In(layout, new BookPlan(risks, 10)).Plan;
            yield return new(
                plan with { TextKeys = false }, "powers-of-two", "region << 24, class << 18, risk << 32", risks);
            yield return new(
                plan with { TextKeys = true }, "long-prefix", EachKey(key => $"'{Prefix}' || {key}"), risks);
            yield return GiantRisk(plan);

            // A tenth of the rows make as many risks.
            yield return SingleRows(plan with { Risks = risks / plan.Periods });
        }
    }

    public override string Parquet(RunSettings settings) =>
        Cached(settings, $"{Kind}-{Plan.Risks}x{Plan.Periods}-{Name}.parquet", part => DuckDb.Copy(part, $"""
            from (select {Keys}, year, weight, ratio from {DuckDb.Quote(Ordinary[0].Parquet(settings))})
                 book(region, class, risk, year, weight, ratio)
            """));

    /// <summary>The first half of the risks become the first risk.</summary>
    private static KeyBook GiantRisk(BookPlan plan)
    {
        string First(string key) => !plan.TextKeys ? "1" : $"left({key}, 1) || lpad('1', length({key})::int - 1, '0')";
        string keys = EachKey(key => $"if({Number(plan)} <= {plan.Risks / 2}, {First(key)}, {key})");
        return new(plan, "giant-risk", keys, plan.Risks - (plan.Risks / 2) + 1);
    }

    private static KeyBook SingleRows(BookPlan plan)
    {
        string number = $"{Number(plan)} * {plan.Periods} + if({Number(plan)} % {KeptWhole} = 0, 0, year - {RowPlace.FirstYear})";
        string risk = plan.TextKeys ? $"'P' || lpad(({number})::text, 12, '0')" : number;
        long whole = plan.Risks / KeptWhole;
        return new(plan, "single-rows", $"region, class, {risk}", whole + ((plan.Risks - whole) * plan.Periods));
    }

    private static string Number(BookPlan plan) => plan.TextKeys ? "substr(risk, 2)::bigint" : "risk";

    private static string EachKey(Func<string, string> rewrite) => string.Join(", ", BookKeys.Levels.Select(rewrite));
}
