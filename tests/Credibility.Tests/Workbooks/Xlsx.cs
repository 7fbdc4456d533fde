using System.Globalization;
using System.IO.Compression;
using System.Text;

namespace Credibility.Tests.Workbooks;

/// <summary>Writes workbooks from the XML of ECMA-376, so that a test decides exactly what a cell holds.</summary>
internal sealed class Xlsx
{
    public const int DateStyle = 1, PaddedStyle = 2, RoundedStyle = 3;

    private const string Main = "xmlns='http://schemas.openxmlformats.org/spreadsheetml/2006/main'";
    private const string Links = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

    private readonly List<(string Name, string Xml)> _sheets = [];
    private readonly List<string> _texts = [];

    /// <summary>Elements of the workbook part, such as workbookPr.</summary>
    public string Settings { get; init; } = "";

    /// <summary>The attributes of the style of dates.</summary>
    public string DateFormat { get; init; } = "numFmtId='14' applyNumberFormat='1'";

    public static Cell Styled(double value, int style) =>
        new($"s='{style}'", string.Create(CultureInfo.InvariantCulture, $"<v>{value}</v>"));

    public static string Save(string path, Dictionary<string, byte[]> parts)
    {
        using var archive = new ZipArchive(File.Create(path), ZipArchiveMode.Create);
        foreach ((string name, byte[] bytes) in parts)
        {
            ZipArchiveEntry entry = archive.CreateEntry(name);
            entry.LastWriteTime = new DateTime(2024, 1, 1);
            using Stream part = entry.Open();
            part.Write(bytes);
        }

        return path;
    }

    public Xlsx Sheet(string name, object?[][] rows, params string[] merged)
    {
        string data = string.Concat(rows.Select((cells, row) => cells.Length == 0 ? "" : $"<row r='{row + 1}'>"
            + string.Concat(cells.Select((cell, column) => Xml(cell, $"{(char)('A' + column)}{row + 1}"))) + "</row>"));
        string merges = string.Concat(merged.Select(range => $"<mergeCell ref='{range}'/>"));
        _sheets.Add((name, $"<worksheet {Main}><sheetData>{data}</sheetData><mergeCells>{merges}</mergeCells></worksheet>"));
        return this;
    }

    public string Save(string path) => Save(path, Parts());

    public Dictionary<string, byte[]> Parts()
    {
        Dictionary<string, string> parts = new()
        {
            ["xl/workbook.xml"] = $"<workbook {Main} xmlns:r='{Links}'>{Settings}<sheets>"
                + string.Concat(_sheets.Select((sheet, i) => $"<sheet name='{sheet.Name}' sheetId='{i + 1}' r:id='r{i}'/>"))
                + "</sheets></workbook>",
            ["xl/_rels/workbook.xml.rels"] =
                "<Relationships xmlns='http://schemas.openxmlformats.org/package/2006/relationships'>"
                + string.Concat(_sheets.Select(
                    (_, i) => $"<Relationship Id='r{i}' Type='{Links}/worksheet' Target='worksheets/sheet{i + 1}.xml'/>"))
                + "</Relationships>",
            ["xl/sharedStrings.xml"] =
                $"<sst {Main}>{string.Concat(_texts.Select(text => $"<si><t xml:space='preserve'>{text}</t></si>"))}</sst>",
            ["xl/styles.xml"] = $"<styleSheet {Main}><numFmts><numFmt numFmtId='164' formatCode='000'/>"
                + "<numFmt numFmtId='165' formatCode='[$-409]d\\-mmm\\-yy;@'/><numFmt numFmtId='166' formatCode='0\" days\"'/>"
                + "</numFmts><cellXfs>"
                + $"<xf numFmtId='0'/><xf {DateFormat}/><xf numFmtId='164' applyNumberFormat='1'/>"
                + "<xf numFmtId='2' applyNumberFormat='1'/></cellXfs></styleSheet>",
        };
        for (int i = 0; i < _sheets.Count; i++)
        {
            parts[$"xl/worksheets/sheet{i + 1}.xml"] = _sheets[i].Xml;
        }

        return parts.ToDictionary(part => part.Key, part => Encoding.UTF8.GetBytes(part.Value));
    }

    private string Xml(object? value, string reference)
    {
        if (value is string text)
        {
            _texts.Add(text);
        }

        Cell? cell = value switch
        {
            null or Cell => value as Cell,
            string => new("t='s'", $"<v>{_texts.Count - 1}</v>"),
            bool truth => new("t='b'", truth ? "<v>1</v>" : "<v>0</v>"),
            _ => Styled(Convert.ToDouble(value, CultureInfo.InvariantCulture), 0),
        };
        return cell is null ? "" : $"<c r='{reference}' {cell.Attributes}>{cell.Content}</c>";
    }

    internal sealed record Cell(string Attributes, string Content);
}
