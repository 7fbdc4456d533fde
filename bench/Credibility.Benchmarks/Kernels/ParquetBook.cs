using System.Globalization;
using Credibility.IO.Tables;
using ParquetSharp;
using Encoding = System.Text.Encoding;

namespace Credibility.Benchmarks.Kernels;

/// <summary>Columns like those of the headline's books, in the form that each library takes them.</summary>
internal sealed class ParquetBook : IDisposable
{
    public const int GroupRows = 1 << 16;
    public const int Groups = 16;
    public const int Rows = Groups * GroupRows;

    private const int RisksPerClass = 500;

    private readonly TextArena _arena = new();
    private readonly string _folder = Directory.CreateTempSubdirectory("credibility-parquet-").FullName;

    /// <summary>One row group's values, which every group repeats.</summary>
    public ParquetBook(bool textKeys, int rowsPerRisk)
    {
        var random = new Random(1);
        HasTextKeys = textKeys;
        Risks = Column(row => 1_000_000L + (row / rowsPerRisk));
        Classes = Column(row => row / rowsPerRisk / RisksPerClass);
        Names = Column(row => string.Create(CultureInfo.InvariantCulture, $"P{Risks[row]}"));
        Weights = Column(_ => 1 + (100 * random.NextDouble()));
        Ratios = Column(_ => random.NextDouble());
        Columns =
        [
            new KeyOutput("class", KeyType.Int32, Column(row => Key.FromInteger(Classes[row]))) { Repetitive = true },
            textKeys
                ? new KeyOutput("risk", KeyType.Text, Column(row => Key.FromText(Encoding.UTF8.GetBytes(Names[row]), _arena)))
                : new KeyOutput("risk", KeyType.Int64, Column(row => Key.FromInteger(Risks[row]))),
            new NumberOutput("weight", Weights),
            new NumberOutput("ratio", Ratios),
        ];
    }

    public string Path => System.IO.Path.Join(_folder, "book.parquet");

    public bool HasTextKeys { get; }

    public int[] Classes { get; }

    public long[] Risks { get; }

    public string[] Names { get; }

    public double[] Weights { get; }

    public double[] Ratios { get; }

    public OutputColumn[] Columns { get; }

    public void WriteWithParquetSharp(Compression compression)
    {
        using var builder = new WriterPropertiesBuilder();
        builder.Compression(compression).DisableDictionary().EnableDictionary("class");
        using WriterProperties properties = builder.Build();
        Type risk = HasTextKeys ? typeof(string) : typeof(long);
        Column[] columns =
            [new(typeof(int), "class"), new(risk, "risk"), new(typeof(double), "weight"), new(typeof(double), "ratio")];
        using var file = new ParquetFileWriter(Path, columns, properties);
        for (int i = 0; i < Groups; i++)
        {
            using RowGroupWriter group = file.AppendRowGroup();
            Write(group, Classes);
            if (HasTextKeys)
            {
                Write(group, Names);
            }
            else
            {
                Write(group, Risks);
            }

            Write(group, Weights);
            Write(group, Ratios);
        }

        file.Close();
    }

    /// <summary>Throws unless the values are the book's, from the given row on.</summary>
    public static void Check<T>(ReadOnlySpan<T> read, T[] expected, int first = 0)
    {
        if (!read.SequenceEqual(expected.AsSpan(first, read.Length)))
        {
            throw new InvalidDataException("The values that were read are not those that were written.");
        }
    }

    public static void CheckRows(long rows)
    {
        if (rows != Rows)
        {
            throw new InvalidDataException($"{rows} rows were read, and {Rows} were written.");
        }
    }

    public void Dispose()
    {
        _arena.Dispose();
        Directory.Delete(_folder, recursive: true);
    }

    private static T[] Column<T>(Func<int, T> value) => [.. Enumerable.Range(0, GroupRows).Select(value)];

    private static void Write<T>(RowGroupWriter group, T[] values)
    {
        using LogicalColumnWriter<T> column = group.NextColumn().LogicalWriter<T>();
        column.WriteBatch(values);
    }
}
