using System.Globalization;
using System.IO.Compression;
using Credibility.IO.Formats.Parquet;
using Credibility.IO.Tables;
using ParquetSharp;
using Encoding = System.Text.Encoding;

namespace Credibility.Fuzz;

/// <summary>Small, sound inputs for the fuzzer to start from.</summary>
internal static class Seeds
{
    private const int Rows = 40;

    private static readonly string[] s_csv =
    [
        "risk,year,ratio,weight\nA,2020,0.5,10\nA,2021,1e-3,12\nB,2020,,7\nB,2021,-2.25,NA\n",
        "Report\r\n\r\nrisk;day;loss\r\n\"Zürich; \"\"Ost\"\"\";31.01.2024;1.234,50 €\r\n"
            + "\"a\nb\";01.02.2024;(7,5)\r\nTotal;;1\r\n",
        "sep=|\nrisk|period|share\n007|2024Q1|12%\n008|2024-03|3.5%\n(2 rows)\n",
        "risk\ttime\tloss\na\\\tb\t2024-01-31T23:00:00+01:00\t\\N\nc\\\\\t2024-02-01 00:00:00Z\t$1,200.00\n",
        "risk,month,loss\n\"a \\\"long\\\" key of many bytes\",Jan 2024,1\n=\"01\",02/03/24,2\n",
    ];

    public static void Write(string target, string folder)
    {
        switch (target)
        {
            case "parquet":
                WriteWithOurWriters(folder);
                WriteWithArrow(folder);
                break;
            case "snappy":
                WriteSnappy(folder);
                break;
            default:
                WriteCsv(folder);
                break;
        }
    }

    private static T[] Values<T>(Func<int, T> value) => [.. Enumerable.Range(0, Rows).Select(value)];

    private static string Text(int row) => new string('é', row % 11) + (row % 3).ToString(CultureInfo.InvariantCulture);

    private static void WriteWithOurWriters(string folder)
    {
        using var arena = new TextArena();
        Key[] texts = Values(row => row % 7 == 0 ? default : Key.FromText(Encoding.UTF8.GetBytes(Text(row)), arena));
        OutputColumn[] columns =
        [
            new KeyOutput("text", KeyType.Text, texts) { Optional = true },
            new KeyOutput("class", KeyType.Int32, Values(row => Key.FromInteger(row / 9))) { Repetitive = true },
            new NumberOutput("ratio", Values(row => row % 5 == 0 ? double.NaN : row / 8.0)) { Optional = true },
        ];
        foreach (ParquetCompression compression in Enum.GetValues<ParquetCompression>())
        {
            using ITableWriter writer = ParquetWriters.ForLargeTable(Path.Join(folder, $"{compression}"), columns, compression);
            writer.Write(Rows);
            writer.Write(2);
            writer.Finish();
        }
    }

    /// <summary>A file for each type and encoding that our writers do not use.</summary>
    private static void WriteWithArrow(string folder)
    {
        var start = new DateTime(2024, 1, 1, 0, 0, 0, DateTimeKind.Utc);
        Write("delta32", Values(row => row * row), properties => Deltas(properties));
        Write("delta64", Values(row => row % 4 == 0 ? null : (long?)row << 33), properties => Deltas(properties));
        Write("version2", Values(Text), properties => properties.DataPageVersion(ParquetDataPageVersion.V2));
        Write("checksum", Values(row => (uint)row), properties => properties.EnablePageChecksum());
        Write("gzip", Values(row => row / 3f), properties => properties.Compression(Compression.Gzip));
        Write("text", Values(row => $"{row},5"), properties => properties.DisableDictionary());
        Write("bytes", Values(row => new[] { (byte)row, (byte)200 }));
        Write("boolean", Values(row => row % 3 == 0));
        Write("date", Values(row => DateOnly.FromDateTime(start).AddDays(row)));
        Write("timestamp", Values(row => start.AddHours(12 * row)));
        Write("time", Values(row => TimeSpan.FromMinutes(row)));
        Write("half", Values(row => (Half)row));
        Write("uuid", Values(row => new Guid(row % 4, 0, 0, new byte[8])), type: LogicalType.Uuid());
        Write("decimal", Values(row => row / 4m), type: LogicalType.Decimal(29, 2));
        Write("list", Values(row => new[] { row }));

        static void Deltas(WriterPropertiesBuilder properties) =>
            properties.DisableDictionary().Encoding(ParquetSharp.Encoding.DeltaBinaryPacked);

        void Write<T>(string name, T[] values, Action<WriterPropertiesBuilder>? choose = null, LogicalType? type = null)
        {
            using var builder = new WriterPropertiesBuilder();
            builder.DisableStatistics().DisableWritePageIndex();
            choose?.Invoke(builder);
            using WriterProperties properties = builder.Build();
            using var file = new ParquetFileWriter(Path.Join(folder, name), [new Column<T>("x", type)], properties);
            using (RowGroupWriter group = file.AppendRowGroup())
            {
                using LogicalColumnWriter<T> column = group.NextColumn().LogicalWriter<T>();
                column.WriteBatch(values);
            }

            file.Close();
        }
    }

    private static void WriteSnappy(string folder)
    {
        byte[] noise = new byte[300];
        new Random(1).NextBytes(noise);
        byte[][] pages =
        [
            [1], noise, new byte[500], [.. noise, .. noise],
            Encoding.UTF8.GetBytes(string.Concat(s_csv)),
            [.. Enumerable.Range(0, 200).SelectMany(i => BitConverter.GetBytes((long)i * i))],
        ];
        for (int i = 0; i < pages.Length; i++)
        {
            File.WriteAllBytes(Path.Join(folder, $"page-{i}"), Snappier.Snappy.CompressToArray(pages[i]));
        }
    }

    private static void WriteCsv(string folder)
    {
        for (int i = 0; i < s_csv.Length; i++)
        {
            File.WriteAllText(Path.Join(folder, $"text-{i}"), s_csv[i]);
        }

        File.WriteAllText(
            Path.Join(folder, "long"), s_csv[0] + string.Concat(Values(row => $"\"{Text(row)}\",2020,{row}.5,1\n")));
        File.WriteAllText(Path.Join(folder, "utf-16"), s_csv[1], Encoding.Unicode);
        File.WriteAllText(Path.Join(folder, "latin-1"), s_csv[1], Encoding.Latin1);
        using var gzip = new GZipStream(File.Create(Path.Join(folder, "gzip")), CompressionLevel.NoCompression);
        gzip.Write(Encoding.UTF8.GetBytes(s_csv[0]));
    }
}
