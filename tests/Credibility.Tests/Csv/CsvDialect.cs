using System.Globalization;
using System.IO.Compression;
using System.Text;
using Credibility.IO.Tables;
using Credibility.IO.Text;

namespace Credibility.Tests.Csv;

/// <summary>Writes a book of keys and numbers in a dialect drawn at random, and reads one back.</summary>
internal sealed class CsvDialect(Random random)
{
    private static readonly string[] s_pieces =
        ["007", "NA", "risk", "a", "Zürich", "€", " ", ",", ";", "|", "\t", "\"", "\n", "\r\n", "\r",
            "a rather long key of many bytes"];

    private readonly char _delimiter = ",;\t|"[random.Next(4)];
    private readonly string[] _lineEnds =
        random.Next(4) switch { 0 => ["\n"], 1 => ["\r\n"], 2 => ["\r"], _ => ["\n", "\r\n", "\r"] };
    private readonly bool _trailing = random.Next(4) == 0;
    private readonly bool _padded = random.Next(4) == 0;
    private readonly bool _allQuoted = random.Next(4) == 0;

    public static byte[] Gzip(ReadOnlySpan<byte> bytes)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Optimal))
        {
            gzip.Write(bytes);
        }

        return packed.ToArray();
    }

    /// <summary>The first two columns, with the slices read last to first and each checked against what it promises.</summary>
    public static List<(string Key, double Number)> ReadAll(ITableFile file)
    {
        using ISliceReader reader =
            file.OpenReader(new ColumnRequest([new(0, false)], [new(Math.Min(1, file.Columns.Count - 1), false)]));
        using var batch = new ColumnBatch(1, 1, capacity: 3);
        List<(string, double)> all = [];
        for (int slice = file.Slices.Count - 1; slice >= 0; slice--)
        {
            List<(string, double)> rows = [];
            for (reader.Start(slice); reader.Read(batch);)
            {
                for (int row = 0; row < batch.Rows; row++)
                {
                    Assert.True(batch.Keys[0].MayHaveMissing || !batch.Keys[0][row].IsMissing);
                    rows.Add((KeyText.ToString(batch.Keys[0][row], KeyType.Text), batch.Numbers[0].Values[row]));
                }
            }

            Assert.Equal(new Slice(file.Slices.Take(slice).Sum(earlier => earlier.Rows), rows.Count), file.Slices[slice]);
            all.InsertRange(0, rows);
        }

        return all;
    }

    public (string Key, double Number)[] Book(int rows) =>
    [
        .. Enumerable.Range(0, rows).Select(_ =>
            (string.Concat(random.GetItems(s_pieces, random.Next(4))), random.Next(-400, 400) / 4.0)),
    ];

    public byte[] Write(IEnumerable<(string Key, double Number)> book)
    {
        var text = new StringBuilder();
        Maybe(6, $"sep={_delimiter}");
        Maybe(3, "\"Motor\" book, 2024; gross");
        Maybe(3, "");
        Row("risk", "loss", "Prämie");
        foreach ((string key, double number) in book)
        {
            Row(key, number.ToString(CultureInfo.InvariantCulture), "unread");
            Maybe(20, "");
            Maybe(20, new string(_delimiter, random.Next(5)));
            if (random.Next(30) == 0)
            {
                Row("Risk", "loss", "Prämie");
            }
        }

        Maybe(4, "(all rows shown)");
        string whole =
            (random.Next(3) == 0 ? text.ToString().TrimEnd('\r', '\n') : text.ToString()) + (random.Next(5) == 0 ? "\x1A" : "");
        Encoding[] encodings =
            [Encoding.UTF8, Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode,
                CodePagesEncodingProvider.Instance.GetEncoding(1252)!];
        Encoding encoding = encodings[random.Next(encodings.Length)];
        byte[] bytes = [.. random.Next(2) == 0 ? encoding.GetPreamble() : [], .. encoding.GetBytes(whole)];
        int cut = random.Next(1, bytes.Length);
        return random.Next(8) switch
        {
            0 => Gzip(bytes),
            1 => [.. Gzip(bytes.AsSpan(..cut)), .. Gzip(bytes.AsSpan(cut))],
            _ => bytes,
        };

        void Line(string line) => text.Append(line).Append(_lineEnds[random.Next(_lineEnds.Length)]);

        void Row(params string[] fields) =>
            Line(string.Join(_delimiter, fields.Select(Field)) + (_trailing ? $"{_delimiter}" : ""));

        void Maybe(int odds, string line)
        {
            if (random.Next(odds) == 0)
            {
                Line(line);
            }
        }
    }

    private string Field(string value)
    {
        bool quoted =
            _allQuoted || value != value.Trim() || value.StartsWith('"') || value.AsSpan().ContainsAny(_delimiter, '\r', '\n');
        string field = quoted ? $"\"{value.Replace("\"", "\"\"")}\"" : value;
        return _padded ? $" {field}  " : field;
    }
}
