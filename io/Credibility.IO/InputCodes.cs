namespace Credibility.IO;

/// <summary>The codes of doubts about how input was found or read.</summary>
internal static class InputCodes
{
    public const string RowsAboveHeader = "rows-above-header";
    public const string NoHeader = "no-header";
    public const string Encoding = "encoding";
    public const string UnevenRows = "uneven-rows";
    public const string Footer = "footer";
    public const string CutShort = "cut-short";
    public const string MixedPercentages = "mixed-percentages";
    public const string ShortYear = "short-year";
    public const string DecimalMark = "decimal-mark";
    public const string DateOrder = "date-order";
    public const string PeriodSpelling = "period-spelling";
    public const string TimeZone = "time-zone";
    public const string TotalColumn = "total-column";
    public const string StaleFormulas = "stale-formulas";
    public const string TableLog = "table-log";
    public const string EmptyFile = "empty-file";
    public const string UnfinishedWrite = "unfinished-write";
    public const string PassedOver = "passed-over";
    public const string KeyRounded = "key-rounded";
    public const string ColumnType = "column-type";
}
