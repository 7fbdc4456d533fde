using Credibility.IO.Tables;

namespace Credibility.IO.Formats.Parquet;

/// <summary>Turns values as stored into values as wanted. Long text goes to the arena.</summary>
internal delegate void Conversion<TStored, T>(ReadOnlySpan<TStored> stored, Span<T> values, TextArena arena);

/// <summary>Yields the values of one column, a row group at a time.</summary>
internal abstract class ColumnSource<T> : IDisposable
    where T : unmanaged
{
    /// <summary>False promises that no value read from this row group was a missing key, as empty text is.</summary>
    public virtual bool MayYieldMissingKeys => true;

    /// <summary>The row group's values by code, until the next group starts.</summary>
    public virtual ReadOnlySpan<T> Dictionary => [];

    public abstract void Start(int group);

    /// <summary>Reads places in the <see cref="Dictionary"/>, while rows have them and are not null. Returns how many.</summary>
    public virtual int ReadCodes(Span<int> codes) => 0;

    /// <summary>
    /// Reads as many rows as <paramref name="values"/> is long, and returns how many are not null. Their values are packed at
    /// the front. Only if some are null does <paramref name="present"/> hold a 1 or a 0 for each row.
    /// </summary>
    public abstract int Read(Span<T> values, Span<short> present, TextArena arena);

    public abstract void Dispose();
}
