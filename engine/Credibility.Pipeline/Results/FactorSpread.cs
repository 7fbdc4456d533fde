namespace Credibility.Pipeline.Results;

/// <summary>A credibility factor over the risks. The quartiles come from a histogram, and are right to 0.001.</summary>
internal sealed record FactorSpread(
    string Column, double Min, double LowerQuartile, double Median, double UpperQuartile, double Max, double Mean);

/// <summary>Over the risks, the totals of weight × mean and of weight × premium.</summary>
internal sealed record Balance(string Column, double Experience, double Premium);
