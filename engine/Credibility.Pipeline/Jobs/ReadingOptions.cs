using System.Globalization;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.IO.Tables;
using Credibility.IO.Text;

namespace Credibility.Pipeline.Jobs;

/// <summary>The options that override what is detected about a file.</summary>
internal static class ReadingOptions
{
    private static readonly OptionSpec s_delimiter = new(
        "delimiter", "CHAR", "What separates a CSV file's fields: comma, semicolon, tab, bar, or the character itself.");

    private static readonly OptionSpec s_encoding =
        new("encoding", "NAME", "A CSV file's encoding, such as utf-8 or windows-1252.");

    private static readonly OptionSpec s_headerRow = new(
        "header-row", "N", "The line or worksheet row that has the column names, counted from 1.");

    private static readonly OptionSpec s_columns = new(
        "columns", "A,B,C", "The names of the columns of a CSV file that has no header.", IsList: true);

    private static readonly OptionSpec s_timeZone = new(
        "time-zone", "NAME", "The zone in which an instant becomes a day, such as Europe/Berlin. By default the file's, or UTC.");

    private static readonly OptionSpec s_sheet = new("sheet", "NAME", "A workbook's sheet, by its name or its position from 1.");

    private static readonly OptionSpec s_decimal = new("decimal", "point|comma", "The decimal mark of numbers written as text.");

    private static readonly OptionSpec s_dateOrder = new("date-order", "dmy|mdy", "How to read a date such as 01/02/2024.");

    public static OptionSpec TableVersion { get; } = new(
        "table-version", "N", "The version of a Delta table, or the snapshot of an Iceberg table. By default the current one.");

    public static IReadOnlyList<OptionSpec> All { get; } =
        [s_delimiter, s_encoding, s_headerRow, s_columns, s_sheet, s_decimal, s_dateOrder, s_timeZone, TableVersion];

    public static ReadOptions Read(OptionValues options) => new()
    {
        Delimiter = options.Text(s_delimiter) is { } delimiter ? Delimiter(delimiter) : null,
        Encoding = options.Text(s_encoding)?.Trim(),
        HeaderRow = (int?)options.WholeNumber(s_headerRow, 1, 1_000_000),
        Columns = options.Has(s_columns) ? options.List(s_columns) : null,
        TimeZone = options.Text(s_timeZone) is { } zone ? Zone(zone) : null,
        TableVersion = VersionOfTable(options),
        Sheet = options.Text(s_sheet),
        DecimalMark = DecimalMark(options),
        DateOrder = options.Choice(s_dateOrder, "dmy", "mdy") switch
        {
            null => null,
            "dmy" => DateOrder.DayFirst,
            _ => DateOrder.MonthFirst,
        },
    };

    /// <summary>A snapshot's id takes all 64 bits, so it must not pass through a double.</summary>
    private static long? VersionOfTable(OptionValues options)
    {
        if (options.Text(TableVersion) is not { } text)
        {
            return null;
        }

        return long.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out long version)
            ? version
            : throw CredibilityException.Usage($"{TableVersion} cannot be '{text}'. Give a whole number, such as 12.");
    }

    private static char? DecimalMark(OptionValues options)
    {
        if (options.Text(s_decimal) is ['.' or ','] mark)
        {
            return mark[0];
        }

        return options.Choice(s_decimal, "point", "comma") switch { null => null, "point" => '.', _ => ',' };
    }

    private static TimeZoneInfo Zone(string name) => TimeZones.Find(name.Trim())
        ?? throw CredibilityException.Usage($"{s_timeZone} cannot be '{name}'. Give a name such as Europe/Berlin or UTC. "
            + "If that is one, this machine lacks the zone database: install tzdata.");

    private static char Delimiter(string text) => text.ToLowerInvariant() switch
    {
        "comma" => ',',
        "semicolon" => ';',
        "tab" or @"\t" => '\t',
        "bar" or "pipe" => '|',
        "space" => ' ',
        [char only] when char.IsAscii(only) && !char.IsAsciiLetterOrDigit(only) && only is not ('"' or '\r' or '\n') => only,
        _ => throw CredibilityException.Usage(
            $"{s_delimiter} cannot be '{text}'. Give comma, semicolon, tab, bar, or one ASCII sign."),
    };
}
