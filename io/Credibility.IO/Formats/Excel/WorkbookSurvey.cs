using System.Globalization;
using System.Xml;

namespace Credibility.IO.Formats.Excel;

/// <summary>A cell that ExcelDataReader shows as empty though it is not, or misreads.</summary>
/// <param name="Row">Counted from 0.</param>
/// <param name="Column">The same.</param>
/// <param name="Error">Such as #DIV/0!; null for a formula whose result was not saved.</param>
internal readonly record struct OddCell(int Row, int Column, string? Error)
{
    /// <summary>The right value of a cell that is misread.</summary>
    public object? Repaired { get; init; }
}

/// <param name="Name">As on its tab.</param>
/// <param name="Part">Its file within the archive.</param>
internal sealed record Sheet(string Name, string Part)
{
    public bool HasOddCells { get; set; }

    public bool HasFormulas { get; set; }

    /// <summary>By column, the last row with a cell that is misread.</summary>
    public Dictionary<int, int> LastRepairs { get; } = [];
}

/// <summary>What ExcelDataReader does not tell about a workbook, and the checks that it leaves out.</summary>
/// <param name="Sheets">In the order of their tabs.</param>
/// <param name="MissedDays">What to add to its dates: it knows the 1904 system by "1", but not by LibreOffice's "true".</param>
/// <param name="AwaitsCalculation">Whether the writer asked Excel to work all formulas out anew.</param>
/// <param name="Repairs">For the cells that it misreads.</param>
internal sealed record WorkbookSurvey(Sheet[] Sheets, int MissedDays, bool AwaitsCalculation, CellRepairs Repairs)
{
    private const int MaxRows = 1 << 20;
    private const int MaxColumns = 1 << 14;
    private const int MaxDepth = 64;

    public static WorkbookSurvey Of(string path)
    {
        using var package = new WorkbookPackage(path);
        package.Verify();
        Dictionary<string, string> targets = package.Elements("xl/_rels/workbook.xml.rels", "Relationship")
            .ToDictionary(link => link.Attributes["Id"], link => link.Attributes["Target"]);
        ILookup<string, Dictionary<string, string>> book = package
            .Elements("xl/workbook.xml", "workbook", "workbookPr", "sheet", "calcPr")
            .ToLookup(item => item.Element, item => item.Attributes);
        if (Setting("workbook", "conformance") == "strict")
        {
            throw new InputException($"{path} is a Strict Open XML workbook. Save it as an ordinary Excel workbook (.xlsx).");
        }

        Sheet[] sheets = [.. book["sheet"].Select(sheet => new Sheet(sheet["name"], PartOf(targets[sheet["id"]])))];
        if (sheets.DistinctBy(sheet => sheet.Part).Count() < sheets.Length)
        {
            throw new InvalidDataException("Two sheets are stored as one.");
        }

        var repairs = new CellRepairs(package, from1904: Setting("workbookPr", "date1904") is "1" or "true");
        foreach (Sheet sheet in sheets)
        {
            foreach (OddCell cell in OddCells(package, sheet, repairs))
            {
                sheet.HasOddCells = true;
                if (cell.Repaired is not null)
                {
                    sheet.LastRepairs[cell.Column] = cell.Row;
                }
            }
        }

        return new WorkbookSurvey(
            sheets,
            Setting("workbookPr", "date1904") == "true" ? CellRepairs.DaysFrom1900To1904 : 0,
            Setting("calcPr", "fullCalcOnLoad") is "1" or "true",
            repairs);

        string? Setting(string element, string name) => book[element].FirstOrDefault()?.GetValueOrDefault(name);

        static string PartOf(string target) => target.StartsWith('/') ? target[1..] : $"xl/{target}";
    }

    /// <summary>Walks a sheet in order. It refuses cells that lie beyond Excel's grid, and rows out of order.</summary>
    public static IEnumerable<OddCell> OddCells(WorkbookPackage package, Sheet sheet, CellRepairs repairs)
    {
        using XmlReader xml = package.OpenPart(sheet.Part);
        int row = -1, column = -1;
        while (Next(xml))
        {
            if (xml is { NodeType: XmlNodeType.Element, Depth: 2, LocalName: "row" })
            {
                int next = xml.GetAttribute("r") is { } number ? int.Parse(number, CultureInfo.InvariantCulture) - 1 : row + 1;
                if (next <= row || next >= MaxRows)
                {
                    throw Misplaced(sheet);
                }

                row = next;
                column = -1;
            }
            else if (xml is { NodeType: XmlNodeType.Element, Depth: 3, LocalName: "c" })
            {
                column = xml.GetAttribute("r") is { } reference ? ColumnOf(reference) : column + 1;
                if (column is < 0 or >= MaxColumns)
                {
                    throw Misplaced(sheet);
                }

                if (!xml.IsEmptyElement && ReadOdd(xml, package, sheet, repairs) is { } odd)
                {
                    yield return odd with { Row = row, Column = column };
                }
            }
        }
    }

    /// <summary>A cell's name, such as B7.</summary>
    public static string Reference(int row, int column)
    {
        string letters = "";
        for (int rest = column; rest >= 0; rest = (rest / 26) - 1)
        {
            letters = (char)('A' + (rest % 26)) + letters;
        }

        return $"{letters}{row + 1}";
    }

    /// <summary>Reads one cell, without its place. Null if nothing about it is odd.</summary>
    private static OddCell? ReadOdd(XmlReader xml, WorkbookPackage package, Sheet sheet, CellRepairs repairs)
    {
        string? style = xml.GetAttribute("s");
        if (!package.HasStyles && style is not (null or "0"))
        {
            throw new InvalidDataException("Its styles, which tell dates from numbers, are missing.");
        }

        string? type = xml.GetAttribute("t");
        bool hasFormula = false, hasValue = false, inValue = false;
        string? error = type == "e" ? "#VALUE!" : null;
        object? repaired = null;
        while (Next(xml) && xml.Depth > 3)
        {
            if (xml.NodeType == XmlNodeType.Element)
            {
                hasFormula |= xml.LocalName == "f";
                inValue = xml.LocalName == "v";

                // Only a formula that gives text may have an empty result.
                hasValue |= (inValue && type == "str") || xml.LocalName == "is";
            }
            else if (inValue && xml.NodeType == XmlNodeType.Text)
            {
                // ExcelDataReader would give the text's number in its place.
                if (type == "s" && uint.Parse(xml.Value, CultureInfo.InvariantCulture) >= package.SharedTexts)
                {
                    throw new InvalidDataException($"Some text of the sheet '{sheet.Name}' is missing.");
                }

                hasValue = true;
                error = error is null ? null : xml.Value;
                repaired = repairs.Of(type, style, xml.Value);
            }
        }

        sheet.HasFormulas |= hasFormula;
        bool isOdd = error is not null || repaired is not null || (hasFormula && !hasValue);
        return isOdd ? new OddCell(0, 0, error) { Repaired = repaired } : null;
    }

    private static bool Next(XmlReader xml)
    {
        bool hasNode = xml.Read();
        if (hasNode && xml.Depth > MaxDepth)
        {
            throw new InvalidDataException("Its XML is nested too deeply.");
        }

        return hasNode;
    }

    private static int ColumnOf(string reference)
    {
        int number = 0;
        foreach (char letter in reference)
        {
            if (!char.IsAsciiLetterUpper(letter) || number > MaxColumns)
            {
                break;
            }

            number = (number * 26) + (letter - 'A') + 1;
        }

        return number - 1;
    }

    private static InvalidDataException Misplaced(Sheet sheet) => new($"The sheet '{sheet.Name}' has a cell out of place.");
}
