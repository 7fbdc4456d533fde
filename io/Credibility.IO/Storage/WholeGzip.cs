using System.IO.Compression;

namespace Credibility.IO.Storage;

/// <summary>Unpacks gzip, and throws <see cref="InvalidDataException"/> if it ends within a member.</summary>
/// <remarks>
/// .NET takes a cut for the end, unless the whole process has a switch that a library cannot count on. So at the end the
/// decoder is given one more member. Only a decoder that stood between members makes that member's text of it.
/// </remarks>
internal sealed class WholeGzip : ForwardStream
{
    private readonly Source _source;
    private readonly GZipStream _gzip;

    public WholeGzip(Stream packed)
    {
        _source = new Source(packed);
        _gzip = new GZipStream(_source, CompressionMode.Decompress);
    }

    /// <summary>Whether all the bytes were unpacked. Reading also stops, in silence, at any that begin no member.</summary>
    public bool Ended { get; private set; }

    private static ReadOnlySpan<byte> ProbeText => "the end"u8;

    public override int Read(Span<byte> buffer)
    {
        int read = Ended ? 0 : _gzip.Read(buffer);
        if (read == 0 && !buffer.IsEmpty && !Ended && _source.IsSpent)
        {
            _source.ContinueWith(Probe());
            Span<byte> text = stackalloc byte[ProbeText.Length + 1];
            Ended = text[.._gzip.ReadAtLeast(text, text.Length, throwOnEndOfStream: false)].SequenceEqual(ProbeText);
            return Ended ? 0 : throw new InvalidDataException("The gzip data end within a member.");
        }

        return read;
    }

    protected override void Dispose(bool disposing)
    {
        _gzip.Dispose();
        base.Dispose(disposing);
    }

    private static MemoryStream Probe()
    {
        var member = new MemoryStream();
        using (var gzip = new GZipStream(member, CompressionLevel.NoCompression, leaveOpen: true))
        {
            gzip.Write(ProbeText);
        }

        member.Position = 0;
        return member;
    }

    private sealed class Source(Stream packed) : ForwardStream
    {
        private Stream? _sequel;

        /// <summary>Whether the decoder has asked for more bytes than there are.</summary>
        public bool IsSpent { get; private set; }

        public void ContinueWith(Stream sequel) => _sequel = sequel;

        public override int Read(Span<byte> buffer)
        {
            int read = (_sequel ?? packed).Read(buffer);
            IsSpent |= read == 0 && !buffer.IsEmpty;
            return read;
        }

        protected override void Dispose(bool disposing)
        {
            packed.Dispose();
            base.Dispose(disposing);
        }
    }
}
