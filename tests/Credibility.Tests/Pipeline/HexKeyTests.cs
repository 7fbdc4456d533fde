using System.Text;
using System.Text.RegularExpressions;
using Credibility.IO.Tables;
using Credibility.Pipeline.Aggregate;
using Credibility.Tests.Support;
using Record = Credibility.Pipeline.Aggregate.Record;

namespace Credibility.Tests.Pipeline;

public sealed partial class HexKeyTests : IDisposable
{
    // Every form, and text that only looks like one. Some keys differ in their last digits alone, or only in how they are spelt.
    private const string MixedKeys = """
        case i % 11
            when 0 then md5(i::varchar)::uuid::varchar
            when 1 then upper(md5((i - 1)::varchar)::uuid::varchar)
            when 2 then md5((i - 2)::varchar)
            when 3 then upper(md5((i - 3)::varchar))
            when 4 then left(md5((i - 4)::varchar), 31) || 'g'
            when 5 then 'aB' || left(md5(i::varchar), 30)
            when 6 then 'P' || i
            else 'abcdef00-0000-4000-8000-' || lpad(to_hex(i).lower(), 12, '0')
        end
        """;

    private readonly Scratch _scratch = new();

    private static string Book => Books.Ragged(region: "i // 1000", @class: "i // 500", risk: MixedKeys);

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("0123abcd-4567-89ef-fedc-ba9876543210")]
    [InlineData("0123ABCD-4567-89EF-FEDC-BA9876543210")]
    [InlineData("0123abcd456789effedcba9876543210")]
    [InlineData("0123ABCD456789EFFEDCBA9876543210")]
    [InlineData("01234567-0123-4567-8901-234567890123")]
    public unsafe void WithAnyByteChangedAKeyIsAnotherRiskAndComesBackAsSpelt(string key)
    {
        using var arena = new TextArena();
        byte[] original = Encoding.ASCII.GetBytes(key);
        Record first, changed;
        Record.Name(&first, 7, Key.FromText(original, arena), arena);
        for (int place = 0; place < original.Length; place++)
        {
            for (int value = 0; value <= byte.MaxValue; value++)
            {
                byte[] text = [.. original];
                text[place] = (byte)value;
                Record.Name(&changed, 7, Key.FromText(text, arena), arena);
                Key back = HexKey.Unpack(&changed, arena);
                Assert.Equal(Packable().IsMatch(Encoding.Latin1.GetString(text)), HexKey.IsPacked(changed.Leaf));
                Assert.Equal(text, back.Text.ToArray());
                Assert.Equal(value == original[place], first.SameRisk(changed));
            }
        }
    }

    [Theory]
    [InlineData("i, year", "snappy")]
    [InlineData("region, class, risk, year", "zstd")]
    [InlineData("year, i", "zstd")]
    [InlineData("hash(i, year)", "zstd")]
    public void ABookOfThemHasTheRightPremiums(string order, string codec)
    {
        string input = Duck.WriteParquet(
            _scratch["book.parquet"], $"{Book} order by {order}", $"row_group_size 10000, compression {codec}");
        Books.Run(input, _scratch["out"]).Succeeded();
        SqlOracle.Check(_scratch["out"], $"from {Duck.Quote(input)}");
    }

    [Theory]
    [InlineData("i, year")]
    [InlineData("year, i")]
    [InlineData("year, i desc")]
    public void KeysThatCountUpHaveTheRightPremiums(string order)
    {
        string book = Books.Ragged(region: "i // 1000", @class: "i // 500", risk: "lpad(to_hex(i), 32, '0')");
        SqlOracle.Check(_scratch.Rate($"{book} order by {order}"), book);
    }

    [Fact]
    public unsafe void TheLastDigitsCountInTheHash()
    {
        using var arena = new TextArena();
        HashSet<uint> places = [];
        Record record;
        for (int end = 0; end <= byte.MaxValue; end++)
        {
            Record.Name(&record, 7, Key.FromText(Encoding.ASCII.GetBytes($"{end:x32}"), arena), arena);
            places.Add(record.Hash % 65_536);
        }

        Assert.InRange(places.Count, 250, 256);
    }

    [Theory]
    [InlineData("")]
    [InlineData("--period year --sum-periods")]
    public void RisksOfAStateMeetTheirNewRows(string options)
    {
        Directory.CreateDirectory(_scratch["book"]);
        string job = $"--state {_scratch["state"]} {options}";
        Duck.WriteParquet(_scratch["book/early.parquet"], $"from ({Book}) where year < 2020", "compression zstd");
        Books.Run(_scratch["book"], _scratch["out"], job).Succeeded();
        Duck.WriteParquet(_scratch["book/late.parquet"], $"from ({Book}) where year >= 2020", "compression zstd");
        Books.Run(_scratch["book"], _scratch["out"], job).Succeeded();
        SqlOracle.Check(_scratch["out"], Book);
    }

    [Fact]
    public void EveryRiskFindsItsPreviousPremium()
    {
        string before = _scratch.Rate(Book);
        Books.Run(_scratch["book.parquet"], _scratch["again"], $"--previous {before}").Succeeded();
        string premiums = Books.Table(_scratch["again"], "premiums");
        Assert.Equal(["0"], Books.Lines($"select count(*) from {premiums} where previous is distinct from premium"));
    }

    [GeneratedRegex(@"^(?:[0-9a-f]{32}|[0-9A-F]{32}|[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}"
        + @"|[0-9A-F]{8}(?:-[0-9A-F]{4}){3}-[0-9A-F]{12})\z")]
    private static partial Regex Packable();
}
