using System.Text.Json.Nodes;
using Credibility.Batch.Generating;
using Credibility.Core.Contracts;
using Credibility.Models.Evolutionary;
using Credibility.Models.Evolutionary.Pooling;
using Credibility.Tests.Support;

namespace Credibility.Benchmarks.Peers;

/// <summary>The evolutionary job with <c>--pool</c>, against the one without. Each estimates a book of its own model.</summary>
internal static class PooledJob
{
    private const int CheckedRisks = 50_000;

    public static Comparison Comparison(Book walks, OurJob unpooled) => new(
        "nightly/pool", walks with { Plan = walks.Plan with { Variant = PooledBook.Variant } },
        unpooled.With("--pool").WithoutSync(), new OnBook(walks, unpooled.WithoutSync()), Truth, Target.Within(3));

    /// <summary>The fit has found the generator's variances, and its premiums miss the true means by what it says.</summary>
    private static (bool IsRight, string Evidence) Truth(Trial trial)
    {
        BookPlan plan = trial.Book.Plan;
        JsonNode fitted = Checks.Parameters(trial.Ours);
        long rated = DuckDb.Value<long>($"select count(*) from {Checks.Premiums(trial.Ours)}");
        if (rated != plan.Risks)
        {
            return (false, $"{rated} risks rated");
        }

        if (!(bool)fitted["converged"]!)
        {
            return (false, "not converged");
        }

        JsonNode truth = Book.Generator.TrueParameters(plan);
        double sampled = RiskSample.Share(plan.Risks, plan.Regions * plan.ClassesPerRegion, plan.Periods);
        double errors = PooledError.Of(plan, truth, fitted, sampled).Values.Max();
        (double[] misses, double mse) = Misses(plan, trial.Ours);

        // All risks share the error in the book's next level, so it is one draw, and is judged apart from their spread.
        double shared = BookError(fitted, plan.Periods), bias = misses.Average();
        double excess = (misses.Average(miss => (miss - bias) * (miss - bias)) / (mse - shared)) - 1;
        bool isRight = errors <= SamplingError.Limit && Math.Abs(excess) <= 10 / Math.Sqrt(misses.Length)
            && Math.Abs(bias) <= SamplingError.Limit * Math.Sqrt(BookError(truth, plan.Periods));
        return (isRight, $"parameters {errors:0.0} standard errors from the truth, squared error off its mse by {excess:0.0%}");
    }

    /// <summary>For evenly spaced risks, the premium less the true mean of the next period; and their mean <c>mse</c>.</summary>
    private static (double[] Misses, double Mse) Misses(BookPlan plan, string results)
    {
        string sample = $"from {Checks.Premiums(results)} where risk % {Math.Max(plan.Risks / CheckedRisks, 1)} = 0";
        List<double> Column(string name) => DuckDb.Value<List<double>>($"select list({name}::double order by risk) {sample}");
        List<double> regions = Column("region"), classes = Column("class"), risks = Column("risk");
        var book = new PooledBook(plan.Seed);
        IEnumerable<double> misses = Column("premium").Select((premium, i) =>
            premium - book.Expected(new RowPlace((long)risks[i] - 1, (long)regions[i] - 1, (long)classes[i] - 1, plan.Periods)));
        return ([.. misses], Column("mse").Average());
    }

    /// <summary>The error variance of the book's next level, by a Kalman filter that sees each year's level exactly.</summary>
    private static double BookError(JsonNode parameters, int periods)
    {
        double drift = (double)parameters["book_drift"]!, shock = (double)parameters["book_shock"]!, error = shock + drift;
        for (int period = 1; period < periods && error > 0; period++)
        {
            error = (error * shock / (error + shock)) + drift;
        }

        return error + shock;
    }
}
