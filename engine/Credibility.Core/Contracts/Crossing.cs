namespace Credibility.Core.Contracts;

/// <summary>
/// Says that a model's keys are crossed factors, and its risks their cells. The statistics that its maps and accumulators get
/// have one more column per factor after the model's own: the number of the cell's level, in the order of the keys.
/// </summary>
/// <param name="RatesUnseen">Whether the combinations without rows are rated too, as cells whose statistics are zero.</param>
internal sealed record Crossing(bool RatesUnseen);
