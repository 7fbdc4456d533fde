using System.IO.Compression;
using System.IO.Hashing;
using System.Xml;
using Credibility.IO.Storage;

namespace Credibility.IO.Formats.Excel;

/// <summary>A workbook as the zip archive of XML parts that it is.</summary>
internal sealed class WorkbookPackage : IDisposable
{
    public const long MaxBytes = 2L << 30;

    /// <summary>For the shared text and the styles, which are held in memory.</summary>
    public const long MaxHeldBytes = 256L << 20;

    private const int MaxBytesBetweenTags = 1 << 20;
    private const string WorkbookPart = "xl/workbook.xml";
    private const string TextsPart = "xl/sharedStrings.xml";
    private const string SaveAsXlsx = "Save it from Excel as .xlsx, without a password, or as CSV.";

    private readonly ZipArchive _archive;
    private int? _sharedTexts;
    private bool? _hasStyles;

    public WorkbookPackage(string path)
    {
        Path = path;
        Stream file = OpenFile(path);
        try
        {
            _archive = new ZipArchive(file);
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    public string Path { get; }

    /// <summary>How many texts there are for cells to refer to by number.</summary>
    public int SharedTexts => _sharedTexts ??= Find(TextsPart) is null ? 0 : Elements(TextsPart, "si").Count();

    public bool HasStyles => _hasStyles ??= Find("xl/styles.xml") is not null;

    private static ReadOnlySpan<byte> CompoundFile => [0xD0, 0xCF, 0x11, 0xE0, 0xA1, 0xB1, 0x1A, 0xE1];

    /// <summary>Whether a file's name or first bytes make it a workbook, if not always one that can be read.</summary>
    public static bool IsWorkbook(string path) => Guarded(path, () =>
    {
        using IRangeReader file = Storages.Open(path);
        Span<byte> start = file.ReadUpTo(stackalloc byte[CompoundFile.Length], 0);
        if (System.IO.Path.GetFileName(path).StartsWith("~$", StringComparison.Ordinal))
        {
            throw new InputException($"{path} is the lock file that Excel keeps beside an open workbook. Leave it out.");
        }

        if (start.SequenceEqual(CompoundFile))
        {
            throw new InputException($"{path} is an encrypted workbook, or one in the old .xls format. {SaveAsXlsx}");
        }

        return start.StartsWith("PK\u0003\u0004"u8) || path.EndsWith(".xlsx", StringComparison.OrdinalIgnoreCase);
    });

    public static Stream OpenFile(string path) => new BufferedStream(Storages.OpenStream(path));

    /// <summary>The libraries beneath report a damaged file by exceptions of many types.</summary>
    public static T Guarded<T>(string path, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is not (InputException or OutOfMemoryException))
        {
            throw new InputException(
                error is UnauthorizedAccessException or FileNotFoundException or DirectoryNotFoundException
                    ? $"Cannot read {path}: {error.Message}"
                    : $"{path} is damaged, or is no .xlsx workbook: {error.Message} Open it in Excel and save it again.",
                error);
        }
    }

    /// <summary>Checks the limits and the checksums, which the zip reader does not.</summary>
    public void Verify()
    {
        if (Find(WorkbookPart) is null)
        {
            throw new InputException(
                $"{Path} is a zip archive but no .xlsx workbook. If it is .xlsb or .ods, save it as .xlsx; otherwise unpack it.");
        }

        ZipArchiveEntry[] parts = [.. _archive.Entries.Where(part => HasEnding(part, ".xml") || HasEnding(part, ".rels"))];
        if (parts.Sum(part => (double)(ulong)part.Length) > MaxBytes)
        {
            throw TooLarge($"{MaxBytes >> 30} GB");
        }

        if (parts.Any(part => part.Length > MaxHeldBytes && part.FullName.Count('/') < 2 && !HasEnding(part, "calcChain.xml")))
        {
            throw TooLarge($"{MaxHeldBytes >> 20} MB of text or styles");
        }

        byte[] buffer = new byte[1 << 16];
        Array.ForEach(parts, part => Verify(part, buffer));
    }

    /// <summary>The attributes of each element of the part that has one of the names, by their local names.</summary>
    public IEnumerable<(string Element, Dictionary<string, string> Attributes)> Elements(string part, params string[] names)
    {
        using XmlReader xml = OpenPart(part);
        while (xml.Read())
        {
            if (xml.NodeType == XmlNodeType.Element && names.Contains(xml.LocalName))
            {
                string element = xml.LocalName;
                Dictionary<string, string> attributes = [];
                while (xml.MoveToNextAttribute())
                {
                    attributes[xml.LocalName] = xml.Value;
                }

                yield return (element, attributes);
            }
        }
    }

    public XmlReader OpenPart(string name) => XmlReader.Create(
        (Find(name) ?? throw new InvalidDataException($"It has no part {name}.")).Open(),
        new XmlReaderSettings { CloseInput = true, DtdProcessing = DtdProcessing.Prohibit, IgnoreWhitespace = true });

    public void Dispose() => _archive.Dispose();

    private static bool HasEnding(ZipArchiveEntry part, string ending) =>
        part.FullName.EndsWith(ending, StringComparison.OrdinalIgnoreCase);

    private static void Verify(ZipArchiveEntry part, byte[] buffer)
    {
        using Stream bytes = part.Open();
        var checksum = new Crc32();
        long length = 0, sinceTag = 0;
        while (length <= part.Length)
        {
            int read = bytes.Read(buffer);
            if (read == 0)
            {
                break;
            }

            length += read;
            checksum.Append(buffer.AsSpan(0, read));
            int tag = buffer.AsSpan(0, read).LastIndexOf((byte)'<');
            sinceTag = tag < 0 ? sinceTag + read : read - tag;
            if (sinceTag > MaxBytesBetweenTags)
            {
                throw new InvalidDataException($"{part.FullName} has a value far longer than a cell can hold.");
            }
        }

        if (length != part.Length || checksum.GetCurrentHashAsUInt32() != part.Crc32)
        {
            throw new InvalidDataException($"{part.FullName} does not match its checksum.");
        }
    }

    private InputException TooLarge(string limit) =>
        new($"{Path} unpacks to more than {limit}, the limit for a workbook. Save the sheet as CSV.");

    private ZipArchiveEntry? Find(string name) => _archive.Entries.FirstOrDefault(
        part => part.FullName.Replace('\\', '/').Equals(name, StringComparison.OrdinalIgnoreCase));
}
