using Credibility.Core.Contracts;
using Credibility.Core.Passes;
using Credibility.Pipeline.Jobs;
using Credibility.Pipeline.Memory;
using Credibility.Pipeline.Previous;
using Credibility.Pipeline.Results;
using Credibility.Pipeline.Store;

namespace Credibility.Pipeline.Checks;

/// <summary>One measure's experience, beside the collective mean and the model's premiums. All are per unit of weight.</summary>
/// <param name="Measure">The column.</param>
/// <param name="Experience">Of all the rows, after any cap.</param>
/// <param name="Collective">NaN if the model has none.</param>
/// <param name="Premium">Before any loading or limit.</param>
internal sealed record BookBalance(string Measure, RiskMoments Experience, double Collective, double Premium)
{
    /// <summary>Takes one pass over the risks.</summary>
    public static BookBalance[] Of(RatingJob job, Fit fit, IRiskPages risks, Workers workers)
    {
        (IModel model, IReadOnlyList<string> names) = (job.Model, job.Settings.Measures);
        int[] premiums = [.. Enumerable.Range(0, RiskExperience.Measures(model)).Select(PremiumOf)];
        if (premiums.Length == 0)
        {
            return [];
        }

        int complement = model.Results.Place(ColumnRole.Complement);
        NodeMap rater = model.Rater(fit);
        Sums[] book = NewSums();
        workers.InOrder(risks.Numbers.Count, SumPartition, part =>
        {
            for (int measure = 0; measure < book.Length; measure++)
            {
                book[measure].Merge(part[measure]);
            }
        });
        return [.. book.Select((sums, j) => new BookBalance(names[j], sums.Experience, CollectiveOf(j), sums.Premium.Mean))];

        int PremiumOf(int measure)
        {
            int own = model.Results.Place(ColumnRole.Premium, names[measure].Trim());
            if (own >= 0)
            {
                return own;
            }

            return model.Results.Balances.ElementAtOrDefault(measure)?.Premium ?? model.Results.Place(ColumnRole.Premium);
        }

        Sums[] NewSums() => [.. premiums.Select(_ => new Sums(new(), new(), new()))];

        Sums[] SumPartition(int item)
        {
            Sums[] part = NewSums();
            using var experience = new RiskExperience(model);
            risks.Map(risks.Numbers.First + item, rater, null, (_, block, results) =>
            {
                experience.Read(block, results);
                for (int measure = 0; measure < part.Length; measure++)
                {
                    Span<double> weights = experience.Weights(measure);
                    part[measure].Experience.Add(weights, experience.Means(measure));
                    part[measure].Premium.Add(weights, results[premiums[measure]]);
                    if (complement >= 0)
                    {
                        part[measure].Complement.Add(weights, results[complement]);
                    }
                }
            });
            return part;
        }

        double CollectiveOf(int measure)
        {
            double? stated = job.Definition.StatedMean(fit.Parameters, measure);
            if (complement >= 0)
            {
                int weight = model.Results.Place(ColumnRole.Weight);
                return stated ?? TopComplement(fit, weight, complement) ?? book[measure].Complement.Mean;
            }

            if (model.Statistics.Ragged is null || model.Results.Balances.Count > 0)
            {
                return stated ?? double.NaN;
            }

            // A state's mean moves, from where it is stated to a new risk's premium. The experience may lie anywhere between.
            double last = new MemoryLevel([[0]], [0], 1).Map(rater)[premiums[measure]][0], first = stated ?? last;
            return Math.Min(Math.Max(book[measure].Experience.Mean, Math.Min(first, last)), Math.Max(first, last));
        }
    }

    /// <summary>Lower down, a complement has taken up some of the book's own experience.</summary>
    private static double? TopComplement(Fit fit, int weight, int complement)
    {
        if (fit.Groups is not [var top, ..])
        {
            return null;
        }

        var moments = new RiskMoments();
        moments.Add(top[weight], top[complement]);
        return moments.Mean;
    }

    private sealed record Sums(RiskMoments Experience, RiskMoments Premium, RiskMoments Complement)
    {
        public void Merge(Sums other)
        {
            Experience.Merge(other.Experience);
            Premium.Merge(other.Premium);
            Complement.Merge(other.Complement);
        }
    }
}
