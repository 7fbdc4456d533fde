using Credibility.Core.Statistics;

namespace Credibility.Pipeline.Scan;

/// <summary>
/// The rules for rows that will be added up. A claim may come without weight and a cancellation with a negative one, so only
/// what no sum could mend is invalid here.
/// </summary>
internal sealed partial class RowValidator
{
    private Verdict ValidateTransaction(int row, Span<double> transaction)
    {
        bool weighs = false, counts = false;
        for (int measure = 0; measure < columns.Measures.Length; measure++)
        {
            if (ReadAmount(measure, row, transaction) == Verdict.Invalid)
            {
                return Verdict.Invalid;
            }

            weighs |= transaction[Math.Min(measure, _weights - 1)] != 0;
            counts |= weighs || transaction[_weights + measure] != 0;
        }

        Span<double> extras = transaction[job.Rows.FirstExtra..];
        if (!weighs)
        {
            return ValidateWithoutWeight(row, counts, extras);
        }

        for (int place = 0; place < columns.Tariffs.Length; place++)
        {
            // A measure without weight needs no tariff of its own.
            if (columns.Tariffs.Length > 1 && transaction[place] == 0)
            {
                continue;
            }

            int tariff = columns.Tariffs[place];
            if (!IsTariff(Value(tariff, row)))
            {
                return BadTariff(tariff, row);
            }

            transaction[_weights + columns.Measures.Length + place] = Value(tariff, row);
        }

        return ReadExtras(row, extras);
    }

    /// <summary>Such a row adds only to totals, so it needs those and its period.</summary>
    private Verdict ValidateWithoutWeight(int row, bool hasAmount, Span<double> extras)
    {
        bool counts = hasAmount;
        foreach (int extra in _totals)
        {
            int column = columns.Extras[extra];
            bool isZero = IsBlank(column, row) && (job.MissingAsZero || !hasAmount);
            extras[extra] = isZero ? 0 : Value(column, row);
            if (!double.IsFinite(extras[extra]))
            {
                return Invalid(IsBlank(column, row) ? FaultKind.MissingExtra : FaultKind.NotANumber, column, row);
            }

            counts |= extras[extra] != 0;
        }

        if (!counts)
        {
            return Verdict.Empty;
        }

        int period = columns.PeriodExtra!.Value;
        extras[period] = Value(columns.Extras[period], row);
        return double.IsFinite(extras[period]) ? Verdict.Used : BadPeriod(columns.Extras[period], row);
    }

    private Verdict ReadAmount(int measure, int row, Span<double> transaction)
    {
        int slot = Math.Min(measure, _weights - 1), valueColumn = columns.Measures[measure];
        int weightColumn = columns.WeightOf(slot) ?? -1;
        double weight = weightColumn < 0 ? 1 : Value(weightColumn, row), value = Value(valueColumn, row);
        if (weightColumn >= 0 && (double.IsInfinity(weight) || IsUnreadable(weightColumn, row)))
        {
            return Invalid(FaultKind.NotANumber, weightColumn, row);
        }

        bool valueCounts = job.MeasuresAreLosses || weight != 0;
        if (valueCounts && (double.IsInfinity(value) || IsUnreadable(valueColumn, row)))
        {
            return Invalid(FaultKind.NotANumber, valueColumn, row);
        }

        if (double.IsNaN(weight) && !double.IsNaN(value) && !(job.MissingAsZero && job.MeasuresAreLosses))
        {
            return Invalid(job.MeasuresAreLosses ? FaultKind.MissingWeightOfLoss : FaultKind.MissingWeight, weightColumn, row);
        }

        if (Math.Abs(weight) > 0 && double.IsNaN(value) && !job.MissingAsZero)
        {
            return Invalid(FaultKind.MissingValue, valueColumn, row);
        }

        weight = double.IsNaN(weight) ? 0 : weight;
        double amount = 0;
        if (valueCounts && !double.IsNaN(value))
        {
            amount = job.MeasuresAreLosses ? value : value * weight;
        }

        transaction[slot] = weight;
        transaction[_weights + measure] = amount;
        return double.IsFinite(amount) ? Verdict.Used : Invalid(FaultKind.OutOfRange, valueColumn, row);
    }
}
