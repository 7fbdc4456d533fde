using System.Text;
using Credibility.IO.Formats.Csv;
using Credibility.IO.Storage;

namespace Credibility.IO.Discovery;

/// <summary>Knows the files that lie beside a book's and hold none of its rows.</summary>
internal static class SideFiles
{
    public const string GlobAdvice = CsvSource.GlobAdvice;

    private const StringComparison AnyCase = StringComparison.OrdinalIgnoreCase;
    private const int SniffedBytes = 64;

    /// <summary>More than a gzip file of nothing takes, with its name.</summary>
    private const int MaxEmptyBytes = 512;

    private static readonly string[] s_names =
    [
        "README", "README.txt", "README.rst", "README.html", "README.pdf", "LICENSE", "LICENSE.txt", "SUCCESS", "MD5SUMS",
        "SHA1SUMS", "SHA256SUMS", "SHA512SUMS", "checksums.txt", "Thumbs.db", "desktop.ini", "schema.ini",
    ];

    private static readonly string[] s_endings =
        ["$folder$", ".metadata", ".crc", ".md5", ".sha1", ".sha256", ".sha512", ".md", ":Zone.Identifier"];

    private static readonly string[] s_descriptions = ["manifest", "metadata", "schema"];
    private static readonly string[] s_descriptionStarts = ["{", "s3://", "s3a://", "gs://"];
    private static readonly string[] s_signals = [".done", ".ok", ".success", ".ready"];
    private static readonly string[] s_unfinished = ["._COPYING_", ".crdownload", ".filepart", ".partial", ".part", ".tmp"];
    private static readonly string[] s_backups = [".bak", ".orig", ".old", "~"];

    /// <summary>A name that a table might have too, such as cargo_manifest.csv, is judged by what the file holds.</summary>
    public static bool IsHarmless(string file)
    {
        string name = Path.GetFileName(file);
        return s_names.Contains(name, StringComparer.OrdinalIgnoreCase)
            || Ending(name, s_endings) is not null
            || NamePattern.Matches("deletion_vector_*.bin", name)
            || (Ending(name, s_signals) is not null && IsEmpty(file))
            || (Array.Exists(s_descriptions, word => name.Contains(word, AnyCase)) && IsDescription(file));
    }

    /// <summary>Whether it has the name that a file has while it is copied, such as book.csv.part.</summary>
    public static bool IsUnfinished(string file) => Ending(file, s_unfinished) switch
    {
        null => false,
        ".part" or ".tmp" => Path.HasExtension(Path.GetFileNameWithoutExtension(file)),
        _ => true,
    };

    /// <summary>The file of which its name makes it an earlier copy, or null.</summary>
    public static string? OriginalOf(string file) => Ending(file, s_backups) is { } ending ? file[..^ending.Length] : null;

    /// <summary>Whether it has no bytes, or only blank lines, packed or not.</summary>
    public static bool IsEmpty(string file)
    {
        long bytes = Storages.Stat(file)?.Bytes ?? throw new FileNotFoundException($"Could not find file '{file}'.");
        return bytes == 0 || (bytes <= MaxEmptyBytes && CsvSource.IsBlank(file));
    }

    private static string? Ending(string name, string[] endings) => Array.Find(endings, ending => name.EndsWith(ending, AnyCase));

    private static bool IsDescription(string file)
    {
        if (IsEmpty(file))
        {
            return false;
        }

        using IRangeReader reader = Storages.Open(file);
        Span<byte> bytes = reader.ReadUpTo(stackalloc byte[SniffedBytes], 0);
        string start = Encoding.UTF8.GetString(bytes).TrimStart('\uFEFF', '[').TrimStart();
        return Array.Exists(s_descriptionStarts, known => start.StartsWith(known, StringComparison.Ordinal));
    }
}
