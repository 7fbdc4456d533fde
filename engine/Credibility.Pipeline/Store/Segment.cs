using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using Credibility.IO.Segments;

namespace Credibility.Pipeline.Store;

/// <summary>A finished segment, open for reading.</summary>
internal sealed class Segment : IDisposable
{
    private readonly Frame[] _frames;

    /// <param name="path">The file.</param>
    /// <param name="wanted">Picks the frames to remember, where a task needs few of many.</param>
    /// <exception cref="DamagedSegmentException">It is missing or not whole.</exception>
    public Segment(string path, Predicate<Frame>? wanted = null)
    {
        File = SegmentFile.Open(path);
        try
        {
            _frames = wanted is null ? File.ReadDirectory() : Array.FindAll(File.ReadDirectory(), wanted);
        }
        catch
        {
            File.Dispose();
            throw;
        }
    }

    public SegmentFile File { get; }

    public ReadOnlySpan<Frame> Frames => _frames;

    public Frame[] OfKind(FrameKind kind) => Array.FindAll(_frames, frame => frame.Kind == (int)kind);

    public T ReadNote<T>(NoteKind kind, JsonTypeInfo<T> type)
    {
        try
        {
            return Array.FindAll(OfKind(FrameKind.Note), frame => frame.Owner == (int)kind) is [Frame note]
                && JsonSerializer.Deserialize(File.ReadAll<byte>(note), type) is { } value
                    ? value
                    : throw File.Damaged("is not the file that belongs there");
        }
        catch (JsonException)
        {
            throw File.Damaged("has a note that this version cannot read");
        }
    }

    public void Dispose() => File.Dispose();
}

/// <summary>Frames of plain values.</summary>
internal static class PlainFrames
{
    public static void WriteNote<T>(this SegmentFile file, NoteKind kind, T note, JsonTypeInfo<T> type) =>
        file.WriteAll<byte>(FrameKind.Note, (int)kind, JsonSerializer.SerializeToUtf8Bytes(note, type));

    public static Frame WriteAll<T>(this SegmentFile file, FrameKind kind, int owner, ReadOnlySpan<T> items)
        where T : unmanaged => file.Append((int)kind, owner, items.Length, MemoryMarshal.AsBytes(items));

    public static T[] ReadAll<T>(this SegmentFile file, in Frame frame)
        where T : unmanaged
    {
        if (!frame.HasItemsOf(Unsafe.SizeOf<T>()) || frame.TextBytes != 0)
        {
            throw file.Unsuited();
        }

        var items = new T[frame.Count];
        file.Read(frame, MemoryMarshal.AsBytes(items.AsSpan()));
        return items;
    }
}
