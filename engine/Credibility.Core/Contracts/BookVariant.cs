namespace Credibility.Core.Contracts;

/// <summary>A further synthetic book of a model.</summary>
/// <param name="Switch">The option of <c>generate</c> that chooses it.</param>
/// <param name="Draw">Makes it from a seed.</param>
internal sealed record BookVariant(OptionSpec Switch, Func<ulong, ISyntheticBook> Draw);
