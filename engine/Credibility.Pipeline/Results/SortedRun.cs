using System.Runtime.InteropServices;
using System.Text;
using Credibility.IO.Tables;

namespace Credibility.Pipeline.Results;

/// <summary>A temporary file of rated risks in the order of their keys, read one risk at a time.</summary>
internal sealed class SortedRun(string path, int width) : IDisposable
{
    private const int BufferBytes = 1 << 14;

    private readonly BinaryReader _reader = new(new FileStream(
        path, FileMode.Open, FileAccess.Read, FileShare.None, BufferBytes, FileOptions.DeleteOnClose));

    private readonly TextArena _arena = new();
    private byte[] _text = [];

    public int Parent { get; private set; }

    public Key Leaf { get; private set; }

    public double[] Results { get; } = new double[width];

    public static BinaryWriter Create(string path) =>
        new(new FileStream(path, FileMode.CreateNew, FileAccess.Write, FileShare.None, BufferBytes), Encoding.UTF8);

    public static void Write(BinaryWriter run, int parent, in Key leaf, ReadOnlySpan<double> results)
    {
        run.Write(parent);
        run.Write(leaf.IsLongText ? (ulong)leaf.Text.Length : leaf.Low);
        run.Write(leaf.High);
        run.Write(leaf.IsLongText ? leaf.Text : []);
        run.Write(MemoryMarshal.AsBytes(results));
    }

    public static void End(BinaryWriter run) => run.Write(-1);

    /// <summary>Moves to the next risk. The last one's long key is then gone.</summary>
    public bool Next()
    {
        Parent = _reader.ReadInt32();
        if (Parent < 0)
        {
            return false;
        }

        Leaf = new Key(_reader.ReadUInt64(), _reader.ReadUInt64());
        if (Leaf.IsLongText)
        {
            int length = (int)Leaf.Low;
            _text = _text.Length < length ? new byte[length] : _text;
            _reader.ReadExactly(_text.AsSpan(0, length));
            _arena.Reset();
            Leaf = Key.FromText(_text.AsSpan(0, length), _arena);
        }

        _reader.ReadExactly(MemoryMarshal.AsBytes(Results.AsSpan()));
        return true;
    }

    public void Dispose()
    {
        _reader.Dispose();
        _arena.Dispose();
    }
}
