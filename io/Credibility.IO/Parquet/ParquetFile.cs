using Credibility.IO.Reading;
using ParquetSharp;

namespace Credibility.IO.Parquet;

/// <summary>A Parquet file's columns, with a slice for each row group that has rows.</summary>
internal sealed class ParquetFile : ITableFile
{
    private ParquetFile(string path, List<ParquetColumn> schema, List<Slice> slices, List<int> groups)
    {
        Path = path;
        Schema = schema;
        Columns = schema.ConvertAll(column => new FileColumn(column.Name, column.KeyType));
        Slices = slices;
        Groups = groups;
    }

    public string Path { get; }

    public IReadOnlyList<FileColumn> Columns { get; }

    public IReadOnlyList<Slice> Slices { get; }

    public IReadOnlyList<ParquetColumn> Schema { get; }

    /// <summary>The row group of each slice.</summary>
    public IReadOnlyList<int> Groups { get; }

    /// <exception cref="InputException">The file cannot be opened, or is damaged.</exception>
    public static ITableFile Open(string path)
    {
        try
        {
            using var reader = new ParquetFileReader(path);
            List<Slice> slices = [];
            List<int> groups = [];
            long first = 0;
            for (int g = 0; g < reader.FileMetaData.NumRowGroups; g++)
            {
                using RowGroupReader group = reader.RowGroup(g);
                long rows = group.MetaData.NumRows;
                if (rows > 0)
                {
                    slices.Add(new Slice(first, rows));
                    groups.Add(g);
                    first += rows;
                }
            }

            List<ParquetColumn> schema = [];
            for (int leaf = 0; leaf < reader.FileMetaData.NumColumns; leaf++)
            {
                ColumnDescriptor column = reader.FileMetaData.Schema.Column(leaf);
                using var columnPath = column.Path;
                string[] names = columnPath.ToDotVector();
                if (names.Length == 1 || schema.Count == 0 || schema[^1].Name != names[0])
                {
                    schema.Add(Describe(column, names, leaf));
                }
            }

            return new ParquetFile(path, schema, slices, groups);
        }
        catch (Exception error) when (IsDamage(error))
        {
            throw Damaged(path, error);
        }
    }

    public static bool IsDamage(Exception error) => error is ParquetException or InvalidDataException or IOException;

    public static InputException Damaged(string path, Exception cause) =>
        new($"{path} is damaged or is not a Parquet file: {cause.Message.TrimEnd('.')}. Copy or export it again.", cause);

    public ISliceReader OpenReader(ColumnRequest request) => new ParquetSliceReader(this, request);

    private static ParquetColumn Describe(ColumnDescriptor column, string[] names, int leaf)
    {
        static int Digits(TimeUnit unit) => unit == TimeUnit.Millis ? 3 : unit == TimeUnit.Micros ? 6 : 9;
        using LogicalType type = column.LogicalType;
        (Meaning meaning, int bits, int scale) = type switch
        {
            _ when names.Length > 1 || column.MaxRepetitionLevel > 0 => (Meaning.Nested, 0, 0),
            _ when column.PhysicalType == PhysicalType.Int96 => (Meaning.Timestamp, 0, 9),
            IntLogicalType t => (t.IsSigned ? Meaning.Plain : Meaning.Unsigned, t.BitWidth, 0),
            DecimalLogicalType t => (Meaning.Decimal, 0, t.Scale),
            TimestampLogicalType t => (Meaning.Timestamp, 0, Digits(t.TimeUnit)),
            TimeLogicalType t => (Meaning.Time, 0, Digits(t.TimeUnit)),
            DateLogicalType => (Meaning.Date, 0, 0),
            UuidLogicalType => (Meaning.Uuid, 0, 0),
            Float16LogicalType => (Meaning.Half, 0, 0),
            StringLogicalType or EnumLogicalType or JsonLogicalType => (Meaning.Text, 0, 0),
            _ => (Meaning.Plain, 0, 0),
        };
        return new ParquetColumn(names[0], leaf, column.PhysicalType, meaning)
        {
            Optional = column.MaxDefinitionLevel > 0,
            Length = column.TypeLength,
            Bits = bits,
            Scale = scale,
        };
    }
}
