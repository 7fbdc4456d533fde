using System.Buffers.Binary;
using System.Globalization;
using Credibility.IO;
using Credibility.IO.Discovery;
using Credibility.IO.Tables;
using Credibility.IO.Text;
using Credibility.Tests.Support;
using static Credibility.Tests.Workbooks.Xlsx;

namespace Credibility.Tests.Workbooks;

public sealed class WorkbookTests : IDisposable
{
    private static readonly object?[][] Small = [["risk", "x"], ["a", 1], ["a", 2], ["b", 5], ["b", 7]];

    private readonly Scratch _scratch = new();

    private string Book => _scratch["book.xlsx"];

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void AnUntidyWorkbookGivesThePremiumsOfTheCleanCsv()
    {
        string csv = Tool.Sample("hachemeister.csv");
        List<object?[]> rows = [[null, "Bodily injury"], [], [null, null, "State", "quarter", "claims", "severity"]];
        foreach (string[] fields in File.ReadLines(csv).Skip(1).Select(line => line.Split(',')))
        {
            int[] values = [.. fields.Select(field => int.Parse(field, CultureInfo.InvariantCulture))];
            rows.Add([null, null, values[0], values[1], values[1] == 3 ? fields[2] : values[2], values[3]]);
            rows.AddRange(values[1] == 12 ? [[], ["a note in the margin"]] : []);
        }

        new Xlsx().Sheet("Notes", [["state", "author"], [1, "x"]]).Sheet("Data", [.. rows]).Save(Book);
        Assert.Equal(Premiums(csv, "a"), Premiums(Book, "b"));

        string Premiums(string input, string folder)
        {
            Tool.Run(
                "rate", input, "--levels", "state", "--ratio", "severity", "--weight", "claims", "--format", "csv", "--out",
                _scratch[folder]).Succeeded();
            return File.ReadAllText(_scratch[$"{folder}/premiums.csv"]).ToUpperInvariant();
        }
    }

    [Theory]
    [InlineData("numFmtId='31' applyNumberFormat='1'", "", 45382, true)]
    [InlineData("numFmtId='57'", "", 45382, true)]
    [InlineData("numFmtId='81'", "", 45382, true)]
    [InlineData("numFmtId='14' applyNumberFormat='0'", "", 45382, true)]
    [InlineData("numFmtId='165' applyNumberFormat='0'", "", 45382, true)]
    [InlineData("numFmtId='31'", "<workbookPr date1904='1'/>", 43920, true)]
    [InlineData("numFmtId='31'", "<workbookPr date1904='true'/>", 43920, true)]
    [InlineData("numFmtId='14' applyNumberFormat='false'", "", 45382, false)]
    [InlineData("numFmtId='14'", "", 45382, false)]
    public void EveryStyleOfDateGivesADate(string format, string settings, int serial, bool isCorrected)
    {
        Cell date = Styled(serial, DateStyle);
        new Xlsx { DateFormat = format, Settings = settings }.Sheet("S", [["risk", "x"], [date, date]]).Save(Book);
        Assert.Equal([("2024-03-31", "19813")], Read(Book, allowDates: true));
        Assert.Equal(isCorrected, TableFiles.Open(Book).Columns[0].CorrectedReading is not null);
    }

    [Fact]
    public void ALabelWithTheLettersOfADateIsNoDate()
    {
        new Xlsx { DateFormat = "numFmtId='166' applyNumberFormat='0'" }
            .Sheet("S", [["risk", "x"], ["a", Styled(365, DateStyle)]]).Save(Book);
        Assert.Equal([("a", "365")], Read(Book));
    }

    [Theory]
    [InlineData("t='b'", "true", "TRUE", "1")]
    [InlineData("t='b'", "false", "FALSE", "0")]
    [InlineData("t='b'", "yes", "yes", "yes")]
    [InlineData("", "1,2", "1,2", "1,2")]
    [InlineData("t='n'", "-1,234.5", "-1,234.5", "-1,234.5")]
    [InlineData("", "-1.5E2", "-150", "-150")]
    public void StoredValuesAreReadAsTheFormatDefinesThem(string type, string stored, string key, string value)
    {
        var cell = new Cell(type, $"<v>{stored}</v>");
        new Xlsx().Sheet("S", [["risk", "x"], [cell, cell]]).Save(Book);
        Assert.Equal([(key, value)], Read(Book));
    }

    [Fact]
    public void KeysAreSpeltAsTheUserKnowsThem()
    {
        object[] keys =
        [
            new Cell("", "<v>7.0</v>"), Styled(7, PaddedStyle), "007", Styled(1.234, RoundedStyle), 123456789012345, true,
            Styled(45382, DateStyle), new Cell("t='inlineStr'", "<is><t>Zoë</t></is>"), new Cell("t='str'", "<f>A1</f><v>k</v>"),
            new Cell("t='e'", "<v>#N/A</v>"), new Cell("t='inlineStr'", "<is><r><t>ri</t></r><r><t>ch</t></r></is>"),
        ];
        new Xlsx().Sheet("S", [["risk", "x"], .. keys.Select(key => new[] { key, 1 })]).Save(Book);
        Assert.Equal(
            ["7", "007", "007", "1.234", "123456789012345", "TRUE", "2024-03-31", "Zoë", "k", "", "rich"],
            Read(Book).Select(row => row.Key));
    }

    [Fact]
    public void NumbersComeFromValuesFormulasAndText()
    {
        object?[] values =
        [
            Styled(1.2345, RoundedStyle), new Cell("", "<f>1+2</f><v>3</v>"), " 4.5 ", true, null,
            new Cell("t='str'", "<f>T(1)</f><v></v>"), new Cell("t='e'", "<f>A0</f><v>#REF!</v>"), Styled(45382, DateStyle),
        ];
        new Xlsx().Sheet("S", [["risk", "x"], .. values.Select(value => new[] { "a", value })]).Save(Book);
        Assert.Equal(["1.2345", "3", "4.5", "1", "NaN", "NaN", "#REF!", "2024-03-31"], Read(Book).Select(row => row.Value));
    }

    [Theory]
    [InlineData("", 45382)]
    [InlineData("<workbookPr date1904='1'/>", 43920)]
    [InlineData("<workbookPr date1904='true'/>", 43920)]
    public void BothDateSystemsGiveTheSameDay(string settings, int serial)
    {
        Cell date = Styled(serial, DateStyle);
        new Xlsx { Settings = settings }.Sheet("S", [["risk", "x"], [date, date], ["a", "2024-03-31"]]).Save(Book);
        Assert.Equal([("2024-03-31", "19813"), ("a", "19813")], Read(Book, allowDates: true));
    }

    [Fact]
    public void AMergedKeyCoversItsRowsAndAMergedAmountCountsOnce()
    {
        new Xlsx().Sheet("S", [["risk", "x"], ["a", 1], [null, 2], ["b", 3], ["c"], [null, 4]], "A2:A3", "B4:B5").Save(Book);
        Assert.Equal([("a", "1"), ("a", "2"), ("b", "3"), ("c", "NaN"), ("", "4")], Read(Book));
    }

    [Theory]
    [InlineData("<f>B2*2</f>")]
    [InlineData("<f>B2*2</f><v></v>")]
    public void AFormulaWithoutAResultIsNeverReadAsZero(string content)
    {
        new Xlsx().Sheet("S", [.. Small, ["b", new Cell("", content)]]).Save(Book);
        Rate(Book, "--missing-as-zero").Failed(3, "sheet 'S', cell B6", "result was not saved");
    }

    [Fact]
    public void FormulasThatAwaitCalculationDrawAWarning()
    {
        new Xlsx { Settings = "<calcPr fullCalcOnLoad='1'/>" }
            .Sheet("S", [.. Small, ["b", new Cell("", "<f>B2</f><v>0</v>")]]).Save(Book);
        Assert.Contains("stale or 0", Assert.Single(TableFiles.Open(Book).Warnings).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void TheSheetIsNeverGuessed()
    {
        new Xlsx().Sheet("Motor", Small).Sheet("Empty", []).Sheet("Home", [.. Small, ["c", 9]]).Save(Book);
        Rate(Book).Failed(3, "'Motor', 'Home'", "--sheet");
        Rate(Book, "--sheet", "Fire").Failed(3, "no sheet 'Fire'", "'Motor', 'Empty', 'Home'");
        Rate(Book, "--weight", "w").Failed(3, "'Motor' lacks w; 'Home' lacks w");
        Assert.Equal(5, Read(Book, options: new() { Sheet = "home" }).Count);
        Assert.Equal(4, Read(Book, options: new() { Sheet = "1" }).Count);
    }

    [Fact]
    public void TheHeaderRowCanBeGiven()
    {
        new Xlsx().Sheet("S", [["risk", "x"], ["old", 0], [], .. Small]).Save(Book);
        Assert.Equal(["a", "a", "b", "b"], Read(Book, options: new() { HeaderRow = 4 }).Select(row => row.Key));
        Rate(Book, "--header-row", "3").Failed(3, "no column names in row 3");
    }

    [Fact]
    public void LockFilesAndOtherFormatsAreExplained()
    {
        new Xlsx().Sheet("S", Small).Save(_scratch["in/book.xlsx"]);
        string lockFile = _scratch.Write("in/~$book.xlsx", "\u0005owner");
        Rate(_scratch["in"]).Succeeded();
        Rate(lockFile).Failed(3, "lock file");
        File.WriteAllBytes(Book, [0xD0, 0xCF, 0x11, 0xE0, 0xA1, 0xB1, 0x1A, 0xE1, 0, 0]);
        Rate(Book).Failed(3, "encrypted", "old .xls");
        Rate(Save(Book, new() { ["content.xml"] = [] })).Failed(3, "no .xlsx workbook");
    }

    [Theory]
    [InlineData("xl/worksheets/sheet1.xml", 3_000_000_000, "more than 2 GB")]
    [InlineData("xl/sharedStrings.xml", 300_000_000, "more than 256 MB")]
    [InlineData("xl/sharedStrings.xml", 10, "checksum")]
    public void ThePartsSizesAreCheckedBeforeTheyAreRead(string part, uint size, string problem)
    {
        const int SizeBeforeName = 22;
        byte[] bytes = File.ReadAllBytes(new Xlsx().Sheet("S", Small).Save(Book));
        int name = bytes.AsSpan().LastIndexOf(System.Text.Encoding.ASCII.GetBytes(part));
        BinaryPrimitives.WriteUInt32LittleEndian(bytes.AsSpan(name - SizeBeforeName), size);
        File.WriteAllBytes(Book, bytes);
        Rate(Book).Failed(3, problem);
    }

    [Fact]
    public void ADamagedArchiveGivesTheSameRowsOrAnError()
    {
        byte[] whole = File.ReadAllBytes(new Xlsx().Sheet("S", Small).Save(Book));
        var random = new Random(1);
        for (int trial = 0; trial < 400; trial++)
        {
            byte[] bytes = trial % 10 == 0 ? whole[..random.Next(1, whole.Length)] : [.. whole];
            bytes[random.Next(bytes.Length)] = (byte)random.Next(256);
            File.WriteAllBytes(Book, bytes);
            if (ReadUnlessRefused() is { } rows)
            {
                Assert.Equal([("a", "1"), ("a", "2"), ("b", "5"), ("b", "7")], rows);
            }
        }
    }

    [Fact]
    public void DamagedXmlGivesRowsOrAnError()
    {
        Xlsx book = new Xlsx().Sheet("S", [.. Small, [Styled(45382, DateStyle), new Cell("t='e'", "<v>#N/A</v>")]], "A2:A3");
        var random = new Random(2);
        int refused = 0;
        for (int trial = 0; trial < 600; trial++)
        {
            Dictionary<string, byte[]> parts = book.Parts();
            byte[] part = parts.Values.ElementAt(Math.Min(random.Next(8), parts.Count - 1));
            part[random.Next(part.Length)] = "0179AZe-<'/ "u8[random.Next(12)];
            Save(Book, parts);
            refused += ReadUnlessRefused() is null ? 1 : 0;
        }

        Assert.InRange(refused, 1, 599);
    }

    private static ToolRun Rate(string input, params string[] more) =>
        Tool.Run(["rate", input, "--levels", "risk", "--ratio", "x", .. more]);

    /// <summary>The first column as keys, and the last as numbers or as the text that is none.</summary>
    private static List<(string Key, string Value)> Read(string path, bool allowDates = false, ReadOptions? options = null)
    {
        ITableFile file = TableFiles.Open(path, options);
        List<(string, string)> rows = [];
        using var batch = new ColumnBatch(1, 1, 3);
        for (int slice = 0; slice < file.Slices.Count; slice++)
        {
            using ISliceReader reader = file.OpenReader(new([new(0, true)], [new(file.Columns.Count - 1, allowDates)]));
            for (reader.Start(slice); reader.Read(batch);)
            {
                NumberColumn numbers = batch.Numbers[0];
                rows.AddRange(Enumerable.Range(0, batch.Rows).Select(row => (
                    KeyText.ToString(batch.Keys[0][row], KeyType.Text),
                    numbers.Unreadable.GetValueOrDefault(row) ?? numbers.Values[row].ToString(CultureInfo.InvariantCulture))));
            }
        }

        return rows;
    }

    private List<(string Key, string Value)>? ReadUnlessRefused()
    {
        try
        {
            return Read(Book);
        }
        catch (InputException error) when (error.Message.Contains(Book, StringComparison.Ordinal))
        {
            return null;
        }
    }
}
