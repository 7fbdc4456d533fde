using System.Diagnostics;
using System.IO.Hashing;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Credibility.IO.Segments;

/// <summary>
/// A file of checksummed frames: a header, the frames, their directory, and a trailer that vouches for the directory.
/// Numbers are little-endian. Any number of threads may append and read at once.
/// </summary>
internal sealed unsafe class SegmentFile : IDisposable
{
    public const long Format = 1;

    // "CREDSEGM"
    private const long Magic = 0x4D47455344455243;

    private readonly SafeFileHandle _file;
    private readonly List<Frame> _written = [];
    private long _end = sizeof(Header);

    private SegmentFile(string path, SafeFileHandle file) => (Path, _file) = (path, file);

    public string Path { get; }

    /// <summary>The bytes appended so far.</summary>
    public long Bytes => Interlocked.Read(ref _end) - sizeof(Header);

    /// <summary>Tells this segment from any with other contents. It is known once the directory was written or read.</summary>
    public ulong Identity { get; private set; }

    public static SegmentFile Create(string path) => new(path, File.OpenHandle(path, FileMode.CreateNew, FileAccess.ReadWrite));

    /// <summary>A file for this process alone, which is gone however the process ends.</summary>
    public static SegmentFile CreateTemporary(string folder)
    {
        string path = System.IO.Path.Join(Directory.CreateDirectory(folder).FullName, $".credibility-{Guid.NewGuid():N}");
        FileOptions options = OperatingSystem.IsWindows() ? FileOptions.DeleteOnClose : FileOptions.None;
        var segment = new SegmentFile(path, File.OpenHandle(path, FileMode.CreateNew, FileAccess.ReadWrite, options: options));
        if (!OperatingSystem.IsWindows())
        {
            File.Delete(path);
        }

        return segment;
    }

    /// <exception cref="DamagedSegmentException">There is no such file.</exception>
    public static SegmentFile Open(string path)
    {
        try
        {
            return new SegmentFile(path, File.OpenHandle(path));
        }
        catch (IOException error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            throw new DamagedSegmentException(path, "is missing");
        }
    }

    public Frame Append(int kind, int owner, int count, ReadOnlySpan<byte> body, ReadOnlySpan<byte> text = default)
    {
        long length = (long)body.Length + text.Length, offset = Interlocked.Add(ref _end, length) - length;
        var frame = new Frame(offset, Checksum(body, text), body.Length, text.Length, kind, owner, count);
        RandomAccess.Write(_file, body, offset);
        RandomAccess.Write(_file, text, offset + body.Length);
        lock (_written)
        {
            _written.Add(frame);
        }

        return frame;
    }

    /// <summary>Completes the file, so that another process can open it.</summary>
    public void Finish()
    {
        Debug.Assert(sizeof(Header) == 16 && sizeof(Frame) == 36 && sizeof(Trailer) == 24, "These are stored as their bytes.");
        ReadOnlySpan<byte> directory = MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(_written));
        var header = new Header(Magic, Format);
        Identity = Checksum(directory, default);
        var trailer = new Trailer(_written.Count, Identity, Magic);
        RandomAccess.Write(_file, BytesOf(ref header), 0);
        RandomAccess.Write(_file, directory, _end);
        RandomAccess.Write(_file, BytesOf(ref trailer), _end + directory.Length);
    }

    /// <summary>The frames of a finished file, in the order in which they were appended.</summary>
    /// <exception cref="DamagedSegmentException">The file is not a whole segment of this format.</exception>
    public Frame[] ReadDirectory()
    {
        Header header = default;
        Trailer trailer = default;
        long end = RandomAccess.GetLength(_file) - sizeof(Trailer);
        Fill(BytesOf(ref header), 0);
        if (header.Magic != Magic || header.Format != Format)
        {
            throw header.Magic == Magic ? Damaged($"has format {header.Format}, and this version reads {Format}") : Damaged();
        }

        Fill(BytesOf(ref trailer), Math.Max(end, 0));
        if (trailer.Magic != Magic || trailer.Frames < 0 || trailer.Frames > Math.Min(end, int.MaxValue) / sizeof(Frame))
        {
            throw Damaged("is cut short or damaged");
        }

        var frames = new Frame[trailer.Frames];
        Span<byte> directory = MemoryMarshal.AsBytes(frames.AsSpan());
        Fill(directory, end - directory.Length);
        Identity = Checksum(directory, default);
        if (Identity != trailer.Checksum || !Array.TrueForAll(frames, frame => frame.EndsBy(end)))
        {
            throw Damaged();
        }

        return frames;
    }

    /// <summary>Fills the start of each span.</summary>
    /// <exception cref="DamagedSegmentException">The bytes are not those that were written.</exception>
    public void Read(in Frame frame, Span<byte> body, Span<byte> text = default)
    {
        body = body[..frame.Bytes];
        text = text[..frame.TextBytes];
        Fill(body, frame.Offset);
        Fill(text, frame.Offset + frame.Bytes);
        if (Checksum(body, text) != frame.Checksum)
        {
            throw Damaged();
        }
    }

    /// <summary>Reads every frame, for its checksum alone.</summary>
    public void Verify(CancellationToken cancellation)
    {
        byte[] buffer = [];
        foreach (Frame frame in ReadDirectory())
        {
            cancellation.ThrowIfCancellationRequested();
            if (buffer.Length < frame.Bytes + frame.TextBytes)
            {
                buffer = new byte[frame.Bytes + frame.TextBytes];
            }

            Read(frame, buffer, buffer.AsSpan(frame.Bytes));
        }
    }

    public DamagedSegmentException Damaged(string problem = "is damaged") => new(Path, problem);

    /// <summary>For a frame that is as it was written, but of another shape than its reader needs.</summary>
    public DamagedSegmentException Unsuited() => Damaged("does not suit this job");

    public void Dispose() => _file.Dispose();

    private static Span<byte> BytesOf<T>(ref T value)
        where T : unmanaged => MemoryMarshal.AsBytes(new Span<T>(ref value));

    private static ulong Checksum(ReadOnlySpan<byte> body, ReadOnlySpan<byte> text) =>
        XxHash3.HashToUInt64(body, (long)XxHash3.HashToUInt64(text));

    private void Fill(Span<byte> bytes, long offset)
    {
        while (!bytes.IsEmpty)
        {
            int read = RandomAccess.Read(_file, bytes, offset);
            if (read == 0)
            {
                throw Damaged("is cut short");
            }

            bytes = bytes[read..];
            offset += read;
        }
    }

    private readonly record struct Header(long Magic, long Format);

    private readonly record struct Trailer(long Frames, ulong Checksum, long Magic);
}
