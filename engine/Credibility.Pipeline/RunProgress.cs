namespace Credibility.Pipeline;

/// <summary>How far a stage has got, from 0 to 1; null where that cannot be known. Any thread may report it.</summary>
internal readonly record struct RunProgress(string Stage, double? Fraction);
