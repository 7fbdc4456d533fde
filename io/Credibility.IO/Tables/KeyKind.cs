namespace Credibility.IO.Tables;

/// <summary>What a key column holds in one file. Columns of one kind spell equal values alike, whatever their types.</summary>
internal enum KeyKind
{
    Text,
    Number,
    Date,
    Timestamp,

    /// <summary>The value of a <c>name=value</c> folder, which is typed only where that keeps its spelling.</summary>
    Folder,

    /// <summary>No value at all, which agrees with any type.</summary>
    Missing,
}
