using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Statistics;
using Credibility.Pipeline.Jobs;
using Credibility.Pipeline.Memory;
using Credibility.Pipeline.Store;

namespace Credibility.Pipeline.Aggregate;

/// <summary>A period's sums are no valid observation. The message says why, and the finaliser adds whose they are.</summary>
internal sealed class InvalidSumException(string problem, bool isMixture) : Exception(problem)
{
    /// <summary>Whether the rows differ in a column that must have one value.</summary>
    public bool IsMixture => isMixture;
}

/// <summary>Adds up a risk's transactions, period by period, into the rows that its model takes. For one thread.</summary>
internal sealed unsafe class PeriodSums(RatingJob job)
{
    // What rounding leaves of weights that cancel.
    private const double Residue = 1e-12;

    // A plain transaction is a weight, an amount and a period.
    private const int PlainWidth = 3;
    private const int NumbersAhead = 512;

    private readonly RowShape _model = job.Model.Rows;
    private readonly int _width = job.Rows.Width;
    private readonly int _summed = job.Rows.Weights;
    private readonly int _period = job.PeriodPlace!.Value;
    private readonly int _firstExtra = job.Rows.FirstExtra;
    private readonly Constraint[] _ofRatios = [.. job.Model.Rows.RatioConstraints];
    private readonly Constraint[][] _ofExtras = [.. job.Model.Rows.Extras.Select(extra => extra.Constraints.ToArray())];
    private readonly int[] _checkedExtras =
        job.Model.Rows.ExtrasWhere(extra => extra.Constraints.Count > 0 || extra.Aggregation == Aggregation.Same);

    // By place in a transaction. The tariffs, which come before the extras, are averaged.
    private readonly Aggregation[] _aggregations =
    [
        .. Enumerable.Repeat(Aggregation.Total, job.Rows.Weights),
        .. Enumerable.Repeat(Aggregation.Mean, job.Rows.Measures),
        .. job.Rows.Extras.Select(extra => extra.Aggregation),
    ];

    private readonly bool _weighsOne = job.MeasuresAreLosses && job.Settings.Weights.Count == 0;

    private readonly int _observationWidth = job.Model.Rows.Width;

    private readonly int[] _shared =
    [
        .. job.Model.Rows.ExtrasWhere(extra => extra.Aggregation == Aggregation.Same).Select(
            extra => job.Rows.FirstExtra + extra),
    ];

    private MixedPeriod? _mixed;

    public SumFindings Findings { get; set; }

    /// <summary>The periods that were left out since it was last cleared. They lack their keys.</summary>
    public List<RejectedPeriod> Rejected { get; } = [];

    /// <summary>Replaces transactions, in the order of their periods, with observations, and returns their number.</summary>
    /// <exception cref="InvalidSumException">A period is invalid, and the job does not skip such.</exception>
    [MethodImpl(Simd.Hot)]
    public int Apply(double* rows, int count)
    {
        Debug.Assert(_observationWidth <= _width && _period < _width, "Observations overwrite their transactions.");
        (nint width, nint period) = (_width, _period);
        bool isPlain = width == PlainWidth && period == PlainWidth - 1 && _checkedExtras.Length == 0 && !_weighsOne;
        double* observation = rows;
        int observations = 0;
        for (double* first = rows, end = rows + (count * width), next; first < end; first = next)
        {
            Cache.Prefetch(first + NumbersAhead);
            next = first + width;
            while (next < end && next[period] == first[period])
            {
                next += width;
            }

            if (_shared.Length > 0 && IsMixed(first, next))
            {
                int parts = ObserveApart(first, next, observation);
                observation += parts * _observationWidth;
                observations += parts;
            }
            else if ((isPlain && ObservePlain(first, next, observation)) || ObserveAny(first, next, observation))
            {
                observation += _observationWidth;
                observations++;
            }
        }

        return observations;
    }

    /// <summary>A short way for a valid period of plain transactions. Any other it leaves alone, and returns false.</summary>
    [MethodImpl(Simd.Inline)]
    private bool ObservePlain(double* first, double* end, double* observation)
    {
        Debug.Assert(_summed == 2 && job.Settings.TariffPower is null);

        // Adding 0 turns −0 into 0, as a sum does.
        double weight = first[0], amount = first[1] + 0.0, period = first[2];
        if (first + PlainWidth < end)
        {
            weight = Total(first, end, 0, out _);
            amount = Total(first, end, 1, out _);
        }

        double ratio = amount / weight;
        if (!(weight > 0 && weight <= double.MaxValue && Math.Abs(ratio) <= double.MaxValue)
            || Constraint.FirstBroken(_ofRatios, ratio, weight, ratio) is not null)
        {
            return false;
        }

        observation[0] = weight;
        observation[1] = ratio;
        if (_observationWidth == PlainWidth)
        {
            observation[2] = period;
        }

        return true;
    }

    [MethodImpl(Simd.Hot | MethodImplOptions.NoInlining)]
    [SkipLocalsInit]
    private bool ObserveAny(double* first, double* end, double* observation)
    {
        double* sums = stackalloc double[_width];
        AddUp(first, end, sums);
        return Observe(sums, observation);
    }

    /// <summary>Whether the rows with weight differ in a shared column. A period that weighs 1 cannot be split.</summary>
    private bool IsMixed(double* first, double* end)
    {
        if (_weighsOne || first + _width == end || !HasAny(first, end, 0, _model.Weights))
        {
            return false;
        }

        foreach (int column in _shared)
        {
            if (double.IsNaN(CommonValue(first, end, column)))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Makes an observation of each set of rows that agree in the shared columns, and returns their number.</summary>
    private int ObserveApart(double* first, double* end, double* observation)
    {
        // A row without weight comes without its extras.
        for (double* row = first; row < end; row += _width)
        {
            if (!HasAny(row, row + _width, 0, _model.Weights) && HasAny(row, row + _width, _model.Weights, _summed))
            {
                RefuseUnassigned(first, end);
                return 0;
            }
        }

        _mixed ??= new MixedPeriod(_width, _shared);
        _mixed.Sort(new Span<double>(first, (int)(end - first)));
        int observations = 0;
        for (double* next; first < end; first = next)
        {
            next = first + _mixed.LengthOfFirstSet(new Span<double>(first, (int)(end - first)));
            if (HasAny(first, next, 0, _model.Weights))
            {
                observations += ObserveAny(first, next, observation + (observations * _observationWidth)) ? 1 : 0;
            }
        }

        return observations;
    }

    /// <summary>Whether any row has other than 0 in a range of columns.</summary>
    private bool HasAny(double* first, double* end, int firstColumn, int endColumn)
    {
        for (double* row = first; row < end; row += _width)
        {
            if (new ReadOnlySpan<double>(row + firstColumn, endColumn - firstColumn).ContainsAnyExcept(0.0))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Weights and amounts are added, and each other column is combined as it was declared.</summary>
    [MethodImpl(Simd.Hot)]
    private void AddUp(double* first, double* end, double* sums)
    {
        Debug.Assert(first < end && (end - first) % _width == 0);
        double net = 0;
        for (int column = 0; column < _summed; column++)
        {
            sums[column] = Total(first, end, column, out double sum);
            net += column < _model.Weights ? sum : 0;
        }

        for (int column = _summed; column < _width; column++)
        {
            sums[column] = _aggregations[column] switch
            {
                _ when column == _period => first[column],
                Aggregation.Total => Total(first, end, column, out _),
                Aggregation.Same => CommonValue(first, end, column),
                _ when column < _firstExtra && _model.Tariffs > 1 => OwnTariff(first, end, column - _summed, sums),
                _ => Mean(first, end, column, (0, _model.Weights), net),
            };
        }
    }

    private double OwnTariff(double* first, double* end, int measure, double* sums) =>
        Mean(first, end, _summed + measure, (measure, measure + 1), sums[measure]);

    /// <summary>A column's mean by some of the weights. Taken about the first value, it is exact for a constant.</summary>
    [MethodImpl(Simd.Inline)]
    private double Mean(double* first, double* end, int column, (int First, int End) slots, double netWeight)
    {
        double origin = double.NaN, moment = 0;
        for (double* row = first; row < end; row += _width)
        {
            for (int slot = slots.First; slot < slots.End; slot++)
            {
                origin = row[slot] != 0 && double.IsNaN(origin) ? row[column] : origin;
                moment += row[slot] != 0 ? row[slot] * (row[column] - origin) : 0;
            }
        }

        return origin + (moment / netWeight);
    }

    /// <summary>The value that all the rows with weight have in a column; NaN if there is none.</summary>
    private double CommonValue(double* first, double* end, int column)
    {
        double common = double.NaN;
        for (double* row = first; row < end; row += _width)
        {
            if (new ReadOnlySpan<double>(row, _model.Weights).ContainsAnyExcept(0.0))
            {
                if (!double.IsNaN(common) && row[column] != common)
                {
                    return double.NaN;
                }

                common = row[column];
            }
        }

        return common;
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
        double unweighted = 0, observedWeight = 0;
        for (int measure = 0; measure < _model.Measures; measure++)
        {
            int slot = Math.Min(measure, _model.Weights - 1);
            double weight = _weighsOne ? 1 : sums[slot], amount = sums[_model.Weights + measure];
            if (weight < 0)
            {
                return RefuseWeight(sums, weight);
            }

            double ratio = 0, scaledWeight = 0;
            if (weight > 0)
            {
                (double tariff, double scale) = TariffOf(measure, sums);
                ratio = amount / weight / tariff;
                scaledWeight = weight * scale;
                observedWeight = observedWeight == 0 ? weight : observedWeight;
                if (!(tariff > 0))
                {
                    return Refuse(sums, "a tariff that is not above 0");
                }

                if (!double.IsFinite(ratio) || !double.IsFinite(scaledWeight))
                {
                    return Refuse(sums, "a ratio or weight beyond the range of numbers");
                }

                if (Constraint.FirstBroken(_ofRatios, ratio, weight, ratio) is { } broken)
                {
                    return Refuse(sums, broken.DescribeSum("a ratio", ratio));
                }
            }
            else if (weight == 0)
            {
                unweighted += amount;
            }

            observation[slot] = scaledWeight;
            observation[_model.Weights + measure] = ratio;
        }

        foreach (int extra in _checkedExtras)
        {
            if (ProblemOf(extra, sums[_firstExtra + extra], observedWeight, observation[_model.Weights]) is { } problem)
            {
                return Refuse(sums, problem, isMixture: double.IsNaN(sums[_firstExtra + extra]));
            }
        }

        if (unweighted != 0)
        {
            Findings += new SumFindings(1, unweighted, 0);
        }

        for (int extra = 0; extra < _ofExtras.Length; extra++)
        {
            observation[_model.FirstExtra + extra] = sums[_firstExtra + extra];
        }

        return observedWeight > 0;
    }

    /// <summary>A period's tariff for a measure, and what that multiplies its weight by.</summary>
    [MethodImpl(Simd.Inline)]
    private (double Tariff, double Scale) TariffOf(int measure, double* sums)
    {
        if (job.Settings.TariffPower is not double power)
        {
            return (1, 1);
        }

        double tariff = sums[_summed + Math.Min(measure, _model.Tariffs - 1)];
        return (2 - power) switch
        {
            0 => (tariff, 1),
            1 => (tariff, tariff),
            var exponent => (tariff, Math.Pow(tariff, exponent)),
        };
    }

    [MethodImpl(Simd.Inline)]
    private string? ProblemOf(int extra, double value, double weight, double ratio)
    {
        if (double.IsNaN(value) && weight > 0 && _aggregations[_firstExtra + extra] == Aggregation.Same)
        {
            return DescribeMixture(extra);
        }

        return Constraint.FirstBroken(_ofExtras[extra], value, weight, ratio)?.DescribeSum("a value", value);
    }

    private string DescribeMixture(int extra) => $"more than one value of '{_model.Extras[extra].Name}'";

    private void RefuseUnassigned(double* first, double* end)
    {
        double* sums = stackalloc double[_width];
        AddUp(first, end, sums);
        Refuse(sums, "several sets of rating factors, and a loss without weight that may be of any", isMixture: true);
    }

    private bool RefuseWeight(double* sums, double weight) => Refuse(sums, $"a negative weight, {weight:G12}");

    private bool Refuse(double* sums, string problem, bool isMixture = false)
    {
        Findings += new SumFindings(0, 0, 1);
        PeriodScale scale = job.PeriodUnit switch
        {
            null => PeriodScale.Numbers,
            PeriodUnit.Day => PeriodScale.Days,
            _ => PeriodScale.Months,
        };
        if (!job.SkipInvalid)
        {
            string period = new Periods(scale, 0, 0, 1).Format(sums[_period]);
            throw new InvalidSumException($"in the period {period} add up to {problem}", isMixture);
        }

        Rejected.Add(new RejectedPeriod([], sums[_period], new ReadOnlySpan<double>(sums, _summed).ToArray(), problem));
        return false;
    }
}
