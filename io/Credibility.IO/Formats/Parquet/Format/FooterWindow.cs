using Credibility.IO.Storage;

namespace Credibility.IO.Formats.Parquet.Format;

/// <summary>Shows a long footer piece by piece. Many columns in many row groups make it hundreds of megabytes.</summary>
internal sealed class FooterWindow(IRangeReader file, long start, int length)
{
    private const int StepBytes = 4 << 20;

    private int _offset;
    private int _held;

    public delegate void Passing(ref ThriftReader thrift);

    private bool ReachesEnd => _offset + _held == length;

    public ThriftReader Open() => new(Fetch(StepBytes));

    /// <summary>Moves on if need be, so that the reader has all that <paramref name="pass"/> goes over, and more.</summary>
    public void Hold(ref ThriftReader thrift, Passing pass)
    {
        for (long bytes = StepBytes; !ReachesEnd && !Holds(thrift, pass); bytes *= 2)
        {
            _offset += thrift.Position;
            thrift = thrift.ContinuedIn(Fetch(bytes));
        }
    }

    private bool Holds(ThriftReader thrift, Passing pass)
    {
        try
        {
            pass(ref thrift);

            // The margin is for the next field's header, and for a list's length, which is checked against the bytes left.
            return _held - thrift.Position > StepBytes / 4;
        }
        catch (EndOfStreamException)
        {
            return false;
        }
    }

    // Always a new array, since the writer's notes point into theirs.
    private byte[] Fetch(long bytes)
    {
        _held = (int)Math.Min(bytes, length - _offset);
        byte[] piece = GC.AllocateUninitializedArray<byte>(_held);
        file.ReadExactly(piece, start + _offset);
        return piece;
    }
}
