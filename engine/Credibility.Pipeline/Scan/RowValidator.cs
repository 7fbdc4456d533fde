using Credibility.Core.Statistics;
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
    private readonly Constraint[] _ofRatios = [.. job.Model.Rows.RatioConstraints];
    private readonly Constraint[][] _ofExtras = [.. job.Rows.Extras.Select(extra => extra.Constraints.ToArray())];
    private readonly int[] _totals = job.Rows.ExtrasWhere(extra => extra.Aggregation == Aggregation.Total);

    /// <summary>Why the last invalid row was so.</summary>
    public RowFault Fault { get; private set; }

    /// <summary>The constraint that it broke, if that was why.</summary>
    public Constraint? Broken { get; private set; }

    /// <summary>The last row's losses that have no weight to go with them.</summary>
    public double LossOnNoWeight { get; private set; }

    /// <summary>Fills <paramref name="observation"/> with a used row's numbers, or an empty one's zeros.</summary>
    public Verdict Validate(int row, (double From, double To) window, Span<double> observation)
    {
        Verdict verdict = ValidateValues(row, window, observation);
        if (verdict != Verdict.Used || columns.Cap is not int cap)
        {
            return verdict;
        }

        if (IsUnreadable(cap, row))
        {
            return Invalid(FaultKind.NotANumber, cap, row);
        }

        return Value(cap, row) < 0 ? Invalid(FaultKind.NegativeCap, cap, row) : verdict;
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

        return job.SumsPeriods ? ValidateTransaction(row, observation) : ValidateObservation(row, observation);
    }

    private Verdict ValidateObservation(int row, Span<double> observation)
    {
        // Of the first measure that has any, as the file has it.
        double weight = 0;
        for (int measure = 0; measure < columns.Measures.Length; measure++)
        {
            Verdict verdict = ValidateMeasure(measure, row, observation);
            if (verdict == Verdict.Invalid)
            {
                return verdict;
            }

            if (verdict == Verdict.Used && weight == 0)
            {
                weight = columns.WeightOf(measure) is int column ? Value(column, row) : 1;
            }
        }

        if (weight > 0 && ReadExtras(row, observation[job.Rows.FirstExtra..]) == Verdict.Invalid)
        {
            return Verdict.Invalid;
        }

        for (int extra = 0; extra < _ofExtras.Length; extra++)
        {
            int column = columns.Extras[extra];

            // A blank has got this far only where it means 0.
            double value = double.IsNaN(Value(column, row)) ? 0 : Value(column, row);
            if (Constraint.FirstBroken(_ofExtras[extra], value, weight, observation[_weights]) is { } broken)
            {
                return Breaks(broken, column, row);
            }
        }

        return weight > 0 ? Verdict.Used : Verdict.Empty;
    }

    private Verdict ReadExtras(int row, Span<double> extras)
    {
        for (int extra = 0; extra < columns.Extras.Length; extra++)
        {
            int column = columns.Extras[extra];
            extras[extra] = Value(column, row);
            if (double.IsFinite(extras[extra]))
            {
                continue;
            }

            if (job.MissingAsZero && _totals.Contains(extra) && IsBlank(column, row))
            {
                extras[extra] = 0;
                continue;
            }

            if (job.Rows.Extras[extra].IfBlank is double standIn && IsBlank(column, row))
            {
                extras[extra] = standIn;
                continue;
            }

            if (extra == columns.PeriodExtra)
            {
                return BadPeriod(column, row);
            }

            return Invalid(IsUnreadable(column, row) ? FaultKind.NotANumber : FaultKind.MissingExtra, column, row);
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
        if (columns.WeightOf(slot) is int weightColumn)
        {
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

        value = double.IsNaN(value) ? 0 : value;
        double ratio = job.MeasuresAreLosses ? value / weight : value, weightAsRead = weight;
        if (columns.TariffOf(measure) is int tariffColumn)
        {
            double tariff = Value(tariffColumn, row);
            if (!IsTariff(tariff))
            {
                return BadTariff(tariffColumn, row);
            }

            ratio /= tariff;
            weight *= Math.Pow(tariff, 2 - job.Settings.TariffPower!.Value);
        }

        if (Constraint.FirstBroken(_ofRatios, ratio, weightAsRead, ratio) is { } broken)
        {
            return Breaks(broken, valueColumn, row);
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

    private Verdict Breaks(Constraint constraint, int column, int row) => Invalid(constraint.Fault, column, row, constraint);

    private Verdict Invalid(FaultKind kind, int column, int row, Constraint? broken = null)
    {
        Broken = broken;
        Fault = new RowFault(double.IsInfinity(Value(column, row)) ? FaultKind.Infinite : kind, column)
        {
            Part = (short)(batch.Numbers[column].FaultyParts.GetValueOrDefault(row, -1) + 1),
        };
        return Verdict.Invalid;
    }
}
