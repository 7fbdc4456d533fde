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
            if (!ReadAmount(measure, row, transaction))
            {
                return Verdict.Invalid;
            }

            weighs |= transaction[Math.Min(measure, _weights - 1)] != 0;
            counts |= weighs || transaction[_weights + measure] != 0;
        }

        Span<double> extras = transaction[^columns.Extras.Length..];
        if (!weighs)
        {
            if (columns.ClaimsExtra is int claims && columns.Extras[claims] is int column)
            {
                bool isZero = IsBlank(column, row) && (job.MissingAsZero || !counts);
                if (!double.IsFinite(extras[claims] = isZero ? 0 : Value(column, row)))
                {
                    return Invalid(IsBlank(column, row) ? FaultKind.MissingExtra : FaultKind.NotANumber, column, row);
                }

                counts |= extras[claims] != 0;
            }

            int period = columns.PeriodExtra!.Value;
            return !counts ? Verdict.Empty
                : double.IsFinite(extras[period] = Value(columns.Extras[period], row)) ? Verdict.Used
                : BadPeriod(columns.Extras[period], row);
        }

        return columns.Tariff is int tariff && !IsTariff(transaction[_weights + columns.Measures.Length] = Value(tariff, row))
            ? BadTariff(tariff, row)
            : ValidateExtras(row, extras);
    }

    private bool ReadAmount(int measure, int row, Span<double> transaction)
    {
        int slot = Math.Min(measure, _weights - 1), valueColumn = columns.Measures[measure];
        int weightColumn = columns.Weights.Length > 0 ? columns.Weights[slot] : -1;
        double weight = weightColumn < 0 ? 1 : Value(weightColumn, row), value = Value(valueColumn, row);
        bool valueCounts = job.MeasuresAreLosses || weight != 0;
        (FaultKind Kind, int Column)? fault =
            weightColumn >= 0 && (double.IsInfinity(weight) || IsUnreadable(weightColumn, row))
                ? (FaultKind.NotANumber, weightColumn)
            : valueCounts && (double.IsInfinity(value) || IsUnreadable(valueColumn, row)) ? (FaultKind.NotANumber, valueColumn)
            : double.IsNaN(weight) && !double.IsNaN(value) && !(job.MissingAsZero && job.MeasuresAreLosses)
                ? (job.MeasuresAreLosses ? FaultKind.MissingWeightOfLoss : FaultKind.MissingWeight, weightColumn)
            : Math.Abs(weight) > 0 && double.IsNaN(value) && !job.MissingAsZero ? (FaultKind.MissingValue, valueColumn)
            : null;

        transaction[slot] = weight = double.IsNaN(weight) ? 0 : weight;
        transaction[_weights + measure] =
            double.IsNaN(value) || !valueCounts ? 0 : job.MeasuresAreLosses ? value : value * weight;
        fault ??= double.IsFinite(transaction[_weights + measure]) ? null : (FaultKind.OutOfRange, valueColumn);
        return fault is not var (kind, column) || Invalid(kind, column, row) != Verdict.Invalid;
    }
}
