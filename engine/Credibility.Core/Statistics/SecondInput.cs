namespace Credibility.Core.Statistics;

/// <summary>
/// More files, which have the keys, any period and some of the extra columns. Their rows join those of the first input.
/// A column that a file's input does not supply reads as 0, or as 1 if it is a weight.
/// </summary>
/// <param name="Option">The option that named it, with its dashes.</param>
/// <param name="Path">A file, a folder or a glob.</param>
/// <param name="Marker">The place of an extra that no file has: it reads as 1 in these files, and as 0 in the others.</param>
/// <param name="Extras">The places of the extras that these files supply.</param>
internal sealed record SecondInput(string Option, string Path, int Marker, IReadOnlyList<int> Extras);
