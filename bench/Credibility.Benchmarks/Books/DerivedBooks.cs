using Credibility.Batch.Generating;

namespace Credibility.Benchmarks.Books;

/// <summary>A generated book whose ratios DuckDB replaces by Poisson counts, about half of them 0, and their losses.</summary>
internal sealed record ClaimsBook(BookPlan Plan) : Book(Plan, Author.DuckDB)
{
    public override string Parquet(RunSettings settings) =>
        Cached(settings, $"claims-{Plan.Risks}x{Plan.Periods}-{Name}.parquet", part => DuckDb.Copy(part, $"""
            select region, class, risk, year, weight, claims,
                   round(claims * ({Effect(1)} * 1000) * (0.5 + {Uniform("risk, year, 2")}), 2) loss
            from (select *, ({string.Join(" + ", Enumerable.Range(0, 8).Select(Exceeds))})::int claims
                  from (select *, weight / 200 * {Effect(3)} mean, {Uniform("risk, year, 4")} * exp(mean) draw
                        from {DuckDb.Quote(new Book(Plan).Parquet(settings))}))
            """));

    /// <summary>As SQL, a number between 0 and 1 that follows from some columns.</summary>
    public static string Uniform(string seeds) => $"((hash(concat_ws(' ', {seeds})) % 1000000 + 0.5) / 1000000)";

    private static string Effect(int seed) =>
        $"(1 + {Uniform($"risk, {seed}")} + {Uniform($"region, class, {seed}")} / 4 + {Uniform($"region, {seed}")} / 4)";

    /// <summary>1 if the draw is beyond the Poisson probability of at most so many claims.</summary>
    private static string Exceeds(int claims) =>
        $"(draw > {string.Join(" + ", Enumerable.Range(0, claims + 1).Select(k => $"mean ^ {k} / factorial({k})::int"))})::int";
}

/// <summary>Treaties with Pareto claims from 100, of which those above 250 are listed: about ten for each treaty.</summary>
internal sealed record TreatyBook(long Treaties) : Book(new BookPlan(Treaties, 1), Author.DuckDB)
{
    public const string Options = "--model excess --levels treaty --loss amount --years years --claims claims --capture 250 "
        + "--retention retention --limit 2000 --frequency-shape 4 --frequency-rate 0.4 --severity pareto --pareto-scale 100 "
        + "--severity-shape 25 --severity-rate 10 --severity-cutoff 2.1";

    public override string Name => "treaties";

    public override string Parquet(RunSettings settings) =>
        Cached(settings, $"treaties-{Treaties}-claims.parquet", part => DuckDb.Copy(part, $"""
            from (select treaty, round(100 * {ClaimsBook.Uniform("treaty, claim")} ^ (-1 / index), 2) amount
                  from (select *, unnest(range(claims)) claim from {DuckDb.Quote(Exposures(settings))}))
            where amount > 250
            """));

    public override string[] FurtherInputs(RunSettings settings) => ["--exposures", Exposures(settings)];

    private string Exposures(RunSettings settings) =>
        Cached(settings, $"treaties-{Treaties}-exposures.parquet", part => DuckDb.Copy(part, $"""
            select range treaty, 5 + treaty % 11 "years", (years * (5 + 10 * {ClaimsBook.Uniform("treaty, 'n'")}))::int claims,
                   500 + 250 * (treaty % 7) retention, 2.1 + {ClaimsBook.Uniform("treaty, 'i'")} "index"
            from range({Treaties})
            """));
}
