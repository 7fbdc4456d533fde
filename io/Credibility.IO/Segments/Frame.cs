using System.Runtime.InteropServices;

namespace Credibility.IO.Segments;

/// <summary>
/// An entry of a segment's directory, as it is stored. The frame's body is followed by the text of its long keys.
/// </summary>
/// <param name="Offset">Where the body starts.</param>
/// <param name="Checksum">Of the body and the text.</param>
/// <param name="Bytes">The body's length.</param>
/// <param name="TextBytes">The text's length.</param>
/// <param name="Kind">What the body holds. This and the next two are the writer's to define.</param>
/// <param name="Owner">What it belongs to.</param>
/// <param name="Count">The number of its items.</param>
[StructLayout(LayoutKind.Sequential, Pack = 4)]
internal readonly record struct Frame(long Offset, ulong Checksum, int Bytes, int TextBytes, int Kind, int Owner, int Count)
{
    public bool EndsBy(long end) => Offset >= 0 && Bytes >= 0 && TextBytes >= 0 && Offset <= end - Bytes - TextBytes;

    /// <summary>Whether the body is exactly its items, if each has this size.</summary>
    public bool HasItemsOf(int itemBytes) => Count >= 0 && Bytes == (long)Count * itemBytes;
}

/// <summary>A segment is missing, cut short, altered, or of a format that this version does not know.</summary>
internal sealed class DamagedSegmentException(string path, string problem) : IOException($"{path} {problem}")
{
    public string Path => path;
}
