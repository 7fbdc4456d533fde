using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Statistics;
using Credibility.Pipeline.Jobs;
using Credibility.Pipeline.Store;

namespace Credibility.Pipeline.Aggregate;

/// <summary>A period's sums are no valid observation. The message says why, and the finaliser adds whose they are.</summary>
internal sealed class InvalidSumException(string problem) : Exception(problem);

/// <summary>Adds up a risk's transactions, period by period, into the rows that its model takes. For one thread.</summary>
internal sealed unsafe class PeriodSums(RatingJob job)
{
    // What rounding leaves of weights that cancel.
    private const double Residue = 1e-12;

    private readonly RowShape _model = job.Model.Rows;
    private readonly int _width = job.Rows.Width;
    private readonly int _summed = job.Rows.Weights;
    private readonly int _period = job.PeriodPlace!.Value;
    private readonly int _firstExtra = job.Rows.Weights + job.Rows.Measures;
    private readonly int? _claims = job.Rows.Weights + job.Rows.Measures + job.Rows.ClaimsExtra;
    private readonly bool _weighsOne = job.MeasuresAreLosses && job.Settings.Weights.Count == 0;

    public SumFindings Findings { get; set; }

    /// <summary>Replaces transactions, in the order of their periods, with observations, and returns their number.</summary>
    /// <exception cref="InvalidSumException">A period is invalid, and the job does not skip such.</exception>
    [MethodImpl(Simd.Hot)]
    [SkipLocalsInit]
    public int Apply(double* rows, int count)
    {
        double* sums = stackalloc double[_width];
        double* observation = rows;
        int observations = 0;
        for (double* first = rows, end = rows + ((long)count * _width), next; first < end; first = next)
        {
            for (next = first + _width; next < end && next[_period] == first[_period];)
            {
                next += _width;
            }

            AddUp(first, next, sums);
            if (Observe(sums, observation))
            {
                observation += _model.Width;
                observations++;
            }
        }

        return observations;
    }

    /// <summary>
    /// Weights, amounts and claims are added. The tariff and other extras are averaged by weight, exactly if they are constant.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private void AddUp(double* first, double* end, double* sums)
    {
        double net = 0;
        for (int column = 0; column < _summed; column++)
        {
            sums[column] = Total(first, end, column, out double sum);
            net += column < _model.Weights ? sum : 0;
        }

        for (int column = _summed; column < _width; column++)
        {
            double origin = double.NaN, moment = 0;
            for (double* row = first; row < end; row += _width)
            {
                for (int slot = 0; slot < _model.Weights; slot++)
                {
                    origin = row[slot] != 0 && double.IsNaN(origin) ? row[column] : origin;
                    moment += row[slot] != 0 ? row[slot] * (row[column] - origin) : 0;
                }
            }

            sums[column] = column == _period ? first[column]
                : column == _claims ? Total(first, end, column, out _)
                : origin + (moment / net);
        }
    }

    /// <summary>A column's <paramref name="sum"/>, or 0 if that is only rounding.</summary>
    [MethodImpl(Simd.Inline)]
    private double Total(double* first, double* end, int column, out double sum)
    {
        double net = 0, gross = 0;
        for (double* row = first; row < end; row += _width)
        {
            (net, gross) = (net + row[column], gross + Math.Abs(row[column]));
        }

        sum = net;
        return Math.Abs(net) > Residue * gross || double.IsInfinity(gross) ? net : 0;
    }

    /// <returns>Whether the period is an observation.</returns>
    [MethodImpl(Simd.Hot)]
    private bool Observe(double* sums, double* observation)
    {
        (double tariff, double power) = job.Settings.TariffPower is double given ? (sums[_summed], 2 - given) : (1, 0);
        double scale = power == 0 ? 1 : power == 1 ? tariff : Math.Pow(tariff, power), unweighted = 0;
        bool any = false;
        for (int measure = 0; measure < _model.Measures; measure++)
        {
            int slot = Math.Min(measure, _model.Weights - 1);
            double weight = _weighsOne ? 1 : sums[slot], amount = sums[_model.Weights + measure];
            double ratio = observation[_model.Weights + measure] = weight > 0 ? amount / weight / tariff : 0;
            observation[slot] = weight > 0 ? weight * scale : 0;
            unweighted += weight == 0 ? amount : 0;
            any |= weight > 0;
            if (weight < 0 || (weight > 0 && !(tariff > 0 && double.IsFinite(ratio) && double.IsFinite(weight * scale))))
            {
                return Refuse(sums, weight < 0 ? $"a negative weight, {weight:G12}"
                    : tariff > 0 ? "a ratio or weight beyond the range of numbers"
                    : "a tariff that is not above 0");
            }

            if (weight > 0 && ratio < _model.MinRatio)
            {
                return Refuse(sums, $"a ratio of {ratio:G12}, which the transform cannot take");
            }

            if (weight > 0 && _model.Support?.Excludes(ratio) == true)
            {
                return Refuse(sums, $"a ratio of {ratio:G12}, but {_model.Support.Rule}");
            }
        }

        if (_claims is int claims && ClaimsProblem(sums[claims], any, observation[_model.Weights]) is { } problem)
        {
            return Refuse(sums, problem);
        }

        if (unweighted != 0)
        {
            Findings += new SumFindings(1, unweighted, 0);
        }

        for (int extra = 0; extra < _model.Extras.Count; extra++)
        {
            observation[_model.Weights + _model.Measures + extra] = sums[_firstExtra + extra];
        }

        return any;
    }

    private static string? ClaimsProblem(double claims, bool weighs, double ratio) => claims switch
    {
        < 0 => "a negative number of claims",
        > 0 => weighs ? null : "claims on no weight",
        _ => ratio != 0 ? "a loss without a claim" : null,
    };

    private bool Refuse(double* sums, string problem)
    {
        Findings += new SumFindings(0, 0, 1);
        PeriodScale scale = job.PeriodUnit switch
        {
            null => PeriodScale.Numbers,
            PeriodUnit.Day => PeriodScale.Days,
            _ => PeriodScale.Months,
        };
        return job.SkipInvalid
            ? false
            : throw new InvalidSumException(
                $"in the period {new Periods(scale, 0, 0, 1).Format(sums[_period])} add up to {problem}");
    }
}
