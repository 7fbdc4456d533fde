using Credibility.IO.Tables;
using Credibility.Pipeline.Inputs;
using Credibility.Pipeline.Jobs;

namespace Credibility.Pipeline.Scan;

internal enum Verdict
{
    Used,
    Empty,
    Invalid,
    OutsideWindow,
}

/// <summary>The rules for rows, applied to one at a time. Only rows that the vector kernels doubt come here.</summary>
internal sealed partial class RowValidator(RatingJob job, JobColumns columns, ColumnBatch batch)
{
    private readonly int _weights = job.Model.Rows.Weights;

    /// <summary>Why the last invalid row was so.</summary>
    public RowFault Fault { get; private set; }

    /// <summary>The last row's losses that have no weight to go with them.</summary>
    public double LossOnNoWeight { get; private set; }

    /// <summary>Fills <paramref name="observation"/> with a used row's numbers, or an empty one's zeros.</summary>
    public Verdict Validate(int row, (double From, double To) window, Span<double> observation)
    {
        Verdict verdict = ValidateValues(row, window, observation);
        return verdict != Verdict.Used || columns.Cap is not int cap ? verdict
            : IsUnreadable(cap, row) ? Invalid(FaultKind.NotANumber, cap, row)
            : Value(cap, row) < 0 ? Invalid(FaultKind.NegativeCap, cap, row)
            : verdict;
    }

    private Verdict ValidateValues(int row, (double From, double To) window, Span<double> observation)
    {
        LossOnNoWeight = 0;
        observation.Clear();
        if (job.Window is not null && columns.Period is int period)
        {
            double time = Value(period, row);
            if (!double.IsFinite(time))
            {
                return BadPeriod(period, row);
            }

            if (time < window.From || time > window.To)
            {
                return Verdict.OutsideWindow;
            }
        }

        for (int level = 0; level < batch.Keys.Length; level++)
        {
            if (batch.Keys[level].MayHaveMissing && batch.Keys[level][row].IsMissing)
            {
                Fault = new RowFault(FaultKind.MissingKey, level);
                return Verdict.Invalid;
            }
        }

        if (job.SumsPeriods)
        {
            return ValidateTransaction(row, observation);
        }

        Verdict verdict = Verdict.Empty;
        for (int measure = 0; measure < columns.Measures.Length; measure++)
        {
            Verdict own = ValidateMeasure(measure, row, observation);
            if (own == Verdict.Invalid)
            {
                return own;
            }

            verdict = own == Verdict.Used ? own : verdict;
        }

        verdict = verdict == Verdict.Used ? ValidateExtras(row, observation[(_weights + columns.Measures.Length)..]) : verdict;
        return verdict != Verdict.Invalid && columns.ClaimsExtra is int claims
            ? ValidateClaims(columns.Extras[claims], row, verdict, observation[_weights])
            : verdict;
    }

    private Verdict ValidateClaims(int column, int row, Verdict verdict, double ratio) => Value(column, row) switch
    {
        < 0 => Invalid(FaultKind.NegativeClaims, column, row),
        > 0 => verdict == Verdict.Empty ? Invalid(FaultKind.ClaimsWithoutWeight, column, row) : verdict,
        _ => ratio != 0 ? Invalid(FaultKind.LossWithoutClaim, column, row) : verdict,
    };

    private Verdict ValidateExtras(int row, Span<double> extras)
    {
        for (int extra = 0; extra < columns.Extras.Length; extra++)
        {
            int column = columns.Extras[extra];
            if (!double.IsFinite(extras[extra] = Value(column, row)))
            {
                if (extra == columns.ClaimsExtra && job.MissingAsZero && IsBlank(column, row))
                {
                    extras[extra] = 0;
                    continue;
                }

                return extra == columns.PeriodExtra
                    ? BadPeriod(column, row)
                    : Invalid(IsUnreadable(column, row) ? FaultKind.NotANumber : FaultKind.MissingExtra, column, row);
            }

            if (job.Rows.Extras[extra].IsPartOfWeight
                && (extras[extra] < 0 || extras[extra] > (columns.Weights.Length > 0 ? Value(columns.Weights[0], row) : 1)))
            {
                return Invalid(FaultKind.NotPartOfWeight, column, row);
            }
        }

        return Verdict.Used;
    }

    private static bool IsTariff(double value) => value > 0 && double.IsFinite(value);

    private Verdict BadTariff(int column, int row) =>
        Invalid(IsUnreadable(column, row) ? FaultKind.NotANumber : FaultKind.BadTariff, column, row);

    private Verdict BadPeriod(int column, int row) =>
        Invalid(IsUnreadable(column, row) ? FaultKind.NotAPeriod : FaultKind.MissingPeriod, column, row);

    private Verdict ValidateMeasure(int measure, int row, Span<double> observation)
    {
        int slot = Math.Min(measure, _weights - 1), valueColumn = columns.Measures[measure];
        double weight = 1, value = Value(valueColumn, row);
        if (columns.Weights.Length > 0)
        {
            int weightColumn = columns.Weights[slot];
            weight = Value(weightColumn, row);
            if (weight < 0 || double.IsInfinity(weight) || IsUnreadable(weightColumn, row))
            {
                return Invalid(weight < 0 ? FaultKind.NegativeWeight : FaultKind.NotANumber, weightColumn, row);
            }

            if (double.IsNaN(weight) && !double.IsNaN(value))
            {
                return Invalid(FaultKind.MissingWeight, weightColumn, row);
            }
        }

        // A ratio on no weight is whatever a division by zero gave, and says nothing.
        if (weight == 0 && !job.MeasuresAreLosses)
        {
            return Verdict.Empty;
        }

        if (double.IsInfinity(value) || IsUnreadable(valueColumn, row))
        {
            return Invalid(FaultKind.NotANumber, valueColumn, row);
        }

        if (!(weight > 0))
        {
            LossOnNoWeight += double.IsNaN(value) ? 0 : value;
            return Verdict.Empty;
        }

        if (double.IsNaN(value) && !job.MissingAsZero)
        {
            return Invalid(FaultKind.MissingValue, valueColumn, row);
        }

        double ratio = double.IsNaN(value) ? 0 : job.MeasuresAreLosses ? value / weight : value;
        if (columns.Tariff is int tariffColumn)
        {
            double tariff = Value(tariffColumn, row);
            if (!IsTariff(tariff))
            {
                return BadTariff(tariffColumn, row);
            }

            ratio /= tariff;
            weight *= Math.Pow(tariff, 2 - job.Settings.TariffPower!.Value);
        }

        if (ratio < job.Model.Rows.MinRatio)
        {
            return Invalid(ratio < 0 ? FaultKind.NegativeRatio : FaultKind.ZeroRatio, valueColumn, row);
        }

        if (job.Model.Rows.Support?.Excludes(ratio) == true)
        {
            return Invalid(FaultKind.OutsideSupport, valueColumn, row);
        }

        observation[slot] = weight;
        observation[_weights + measure] = ratio;
        return double.IsFinite(ratio) && double.IsFinite(weight) && weight > 0
            ? Verdict.Used
            : Invalid(FaultKind.OutOfRange, valueColumn, row);
    }

    private double Value(int column, int row) => batch.Numbers[column].Values[row];

    private bool IsBlank(int column, int row) => double.IsNaN(Value(column, row)) && !IsUnreadable(column, row);

    private bool IsUnreadable(int column, int row) =>
        batch.Numbers[column].Unreadable is { Count: > 0 } texts && texts.ContainsKey(row);

    private Verdict Invalid(FaultKind kind, int column, int row)
    {
        Fault = new RowFault(double.IsInfinity(Value(column, row)) ? FaultKind.Infinite : kind, column);
        return Verdict.Invalid;
    }
}
