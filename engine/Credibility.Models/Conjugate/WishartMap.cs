using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Statistics;

namespace Credibility.Models.Conjugate;

/// <summary>
/// A risk's posterior means and predictive covariance. A row's covariance is the risk's over its weight, so weights inform
/// the means, and each row adds one degree of freedom. With unit weights this is Jewell's formula.
/// </summary>
/// <param name="settings">The measures and the interval.</param>
/// <param name="prior">That of all risks.</param>
/// <param name="learn">False for groups, whose statistics are those of <see cref="GroupTotals"/>.</param>
internal sealed unsafe class WishartMap(WishartSettings settings, WishartPrior prior, bool learn)
    : NodeMap(Shape(settings).Columns.Count)
{
    private const int Observations = 0, Z = 1, FirstMeasure = 2;
    private const int Weight = 0, Mean = 1, Premium = 2, Mse = 3, PerMeasure = 4;

    private readonly WeightedCovariances _layout = new(settings.Names.Count);
    private readonly Tail? _bothTails = settings.Tail is { } tail ? new Tail(2 * tail) : null;
    private readonly double _deviations = new Tail(settings.Tail ?? 0.5).Deviations;

    public static ResultShape Shape(WishartSettings settings)
    {
        IReadOnlyList<string> names = settings.Names;
        List<ResultColumn> columns = [ResultColumn.For(ColumnRole.Observations), ResultColumn.For(ColumnRole.Credibility)];
        ColumnRole[] perMeasure = [ColumnRole.Weight, ColumnRole.Experience, ColumnRole.Premium, ColumnRole.Mse];
        columns.AddRange(names.SelectMany(name => perMeasure.Select(role => ResultColumn.For(role, name))));
        columns.AddRange(names.SelectMany((name, j) => names.Skip(j).Select(other => new ResultColumn($"cov_{name}_{other}"))));
        if (settings.Tail is not null)
        {
            columns.AddRange(names.SelectMany(name => (ResultColumn[])[new($"lower_{name}"), new($"upper_{name}")]));
        }

        HashSet<string> seen = new(StringComparer.OrdinalIgnoreCase);
        return columns.Find(column => !seen.Add(column.Name)) is { } repeated
            ? throw CredibilityException.Usage($"Two result columns would be called '{repeated.Name}'. Rename a measure.")
            : new(columns, [.. names.Select((_, j) => new BalanceColumns(Place(j, Weight), Place(j, Mean), Place(j, Premium)))]);
    }

    [MethodImpl(Simd.Hot)]
    public override void Apply(Columns statistics, Columns parent, Columns output)
    {
        int size = _layout.Variables;
        Debug.Assert(this.CanApply(statistics, parent, output, reads: learn ? _layout.Width : WeightedCovariances.Mean(size)));
        double share = 1 / prior.Weight, lastCount = -1, reach = 0;
        double[] priorMean = prior.Mean, priorCovariance = prior.Covariance;
        Span<double> gaps = stackalloc double[size];
        statistics[WeightedCovariances.Count].CopyTo(output[Observations]);
        for (int row = 0; row < statistics.Rows; row++)
        {
            double weight = statistics.Start(WeightedCovariances.Weight)[row];
            double count = learn ? statistics.Start(WeightedCovariances.Count)[row] : 0;
            double signal = learn ? weight * share : 0;
            double rest = 1 / (1 + signal), z = signal * rest;
            output.Start(Z)[row] = z;
            for (int j = 0; j < size; j++)
            {
                double mean = statistics.Start(WeightedCovariances.Mean(j))[row];
                gaps[j] = mean - priorMean[j];
                output.Start(Place(j, Weight))[row] = weight;
                double experience = learn ? mean : mean / weight;
                output.Start(Place(j, Mean))[row] = weight == 0 ? double.NaN : experience;
                output.Start(Place(j, Premium))[row] = (z * mean) + (rest * priorMean[j]);
            }

            // Everything is divided by the prior's weight, which may be infinite.
            double toExpected = 1 / (1 + ((count + 1) * share)), ofMean = share * rest;
            int column = Place(size, 0);
            for (int j = 0; j < size; j++)
            {
                for (int k = j; k < size; k++)
                {
                    double own = learn ? (share * statistics.Start(_layout.Product(j, k))[row]) + (z * gaps[j] * gaps[k]) : 0;
                    double expected = (priorCovariance[(j * size) + k] + own) * toExpected;
                    output.Start(column++)[row] = expected * (1 + ofMean);
                    if (k == j)
                    {
                        output.Start(Place(j, Mse))[row] = expected * ofMean;
                    }
                }
            }

            if (_bothTails is { } tails)
            {
                if (count != lastCount)
                {
                    reach = Reach(prior.Weight + count + 3, tails);
                    lastCount = count;
                }

                for (int j = 0; j < size; j++)
                {
                    double premium = output.Start(Place(j, Premium))[row], error = Math.Sqrt(output.Start(Place(j, Mse))[row]);
                    output.Start(column++)[row] = premium - (reach * error);
                    output.Start(column++)[row] = premium + (reach * error);
                }
            }
        }
    }

    /// <summary>The half width of an interval, in standard errors.</summary>
    private double Reach(double freedom, Tail tails) =>
        double.IsFinite(freedom) ? Quantiles.ScaledStudent(freedom, tails) * Math.Sqrt(freedom - 2) : _deviations;

    private static int Place(int measure, int column) => FirstMeasure + (measure * PerMeasure) + column;

    /// <summary>A risk's count, its weight, and weighted sums in the places of its means.</summary>
    public sealed class GroupTotals(int size) : NodeMap(WeightedCovariances.Mean(size))
    {
        public override void Apply(Columns statistics, Columns parent, Columns output)
        {
            statistics[WeightedCovariances.Count].CopyTo(output[WeightedCovariances.Count]);
            statistics[WeightedCovariances.Weight].CopyTo(output[WeightedCovariances.Weight]);
            for (int column = WeightedCovariances.Mean(0); column < Outputs; column++)
            {
                System.Numerics.Tensors.TensorPrimitives.Multiply(
                    statistics[WeightedCovariances.Weight], statistics[column], output[column]);
            }
        }
    }
}
