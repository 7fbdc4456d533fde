using System.Buffers;
using System.IO.Hashing;
using Microsoft.Win32.SafeHandles;

namespace Credibility.IO.Segments;

/// <summary>The checksum of a whole file, for those that are not segments and carry none of their own.</summary>
internal static class FileChecksum
{
    private const int BufferBytes = 1 << 18;

    public static ulong Of(string path, CancellationToken cancellation)
    {
        using SafeFileHandle file = File.OpenHandle(path, options: FileOptions.SequentialScan);
        var hash = new XxHash3();
        byte[] buffer = ArrayPool<byte>.Shared.Rent(BufferBytes);
        long offset = 0;
        while (RandomAccess.Read(file, buffer, offset) is > 0 and int read)
        {
            cancellation.ThrowIfCancellationRequested();
            hash.Append(buffer.AsSpan(0, read));
            offset += read;
        }

        ArrayPool<byte>.Shared.Return(buffer);
        return hash.GetCurrentHashAsUInt64();
    }
}
