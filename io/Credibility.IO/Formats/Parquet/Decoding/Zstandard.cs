using System.Diagnostics;
using System.Runtime.InteropServices;

namespace Credibility.IO.Formats.Parquet.Decoding;

/// <summary>
/// Unpacks whole pages with the Zstandard library that is part of Arrow's, for one thread. Going through Arrow's reader instead
/// would take fresh memory for each page, and would hide a page's dictionary codes.
/// </summary>
internal sealed unsafe partial class Zstandard : IDisposable
{
    private const string Library = "ParquetSharpNative";

    private static readonly Lazy<bool> s_isExported = new(() =>
        NativeLibrary.TryLoad(Library, typeof(Zstandard).Assembly, searchPath: null, out nint library)
        && NativeLibrary.TryGetExport(library, "ZSTD_decompressDCtx", out _));

    private nint _context;

    /// <summary>Arrow's build for some systems keeps the library to itself.</summary>
    public static bool IsAvailable => s_isExported.Value;

    /// <summary>The stored bytes must give exactly the page.</summary>
    public void Decompress(PageBytes stored, PageBytes page)
    {
        Debug.Assert(IsAvailable && stored.Length >= 0 && page.Length >= 0);
        if (_context == 0)
        {
            _context = CreateContext();
        }

        if (_context == 0)
        {
            throw new InsufficientMemoryException();
        }

        // An error is given as a size that no page can have.
        if (Decompress(_context, page.Next, (nuint)page.Length, stored.Next, (nuint)stored.Length) != (nuint)page.Length)
        {
            throw Snappy.Garbled();
        }
    }

    public void Dispose()
    {
        if (_context != 0)
        {
            _ = FreeContext(_context);
            _context = 0;
        }
    }

    [LibraryImport(Library, EntryPoint = "ZSTD_createDCtx")]
    private static partial nint CreateContext();

    [LibraryImport(Library, EntryPoint = "ZSTD_freeDCtx")]
    private static partial nuint FreeContext(nint context);

    [LibraryImport(Library, EntryPoint = "ZSTD_decompressDCtx")]
    private static partial nuint Decompress(nint context, byte* page, nuint pageBytes, byte* stored, nuint storedBytes);
}
