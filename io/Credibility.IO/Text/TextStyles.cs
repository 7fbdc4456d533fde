using Credibility.IO.Tables;

namespace Credibility.IO.Text;

/// <param name="Name">As the file spells it.</param>
/// <param name="Values">Some of its fields, without quotes, best from all over the file. A few thousand are plenty.</param>
internal sealed record ColumnSample(string Name, IReadOnlyList<string> Values);

/// <summary>How each text column of one file spells numbers and dates. It is decided once, and threads may share it.</summary>
/// <param name="Columns">In the order of the samples.</param>
/// <param name="Detections">For <see cref="ITableFile.Detections"/>.</param>
/// <param name="Warnings">For <see cref="ITableFile.Warnings"/>; only about <see cref="ReadOptions.Wanted"/>, if any are.</param>
internal sealed record TextStyles(
    IReadOnlyList<ValueStyle> Columns, IReadOnlyList<Detection> Detections, IReadOnlyList<InputWarning> Warnings)
{
    /// <summary>The delimiter to give for a workbook's text cells, which are typed in any country's way.</summary>
    public const char Cells = '\t';

    /// <summary>For the periods in a wide file's column names. Only years such as 2004/05 need their neighbours.</summary>
    public static ValueStyle OfSuffixes(string file, IReadOnlyList<string> suffixes) =>
        Detect(file, [new ColumnSample("", suffixes)], null, null).Columns[0] is { HoldsYears: true } years
            ? years
            : ValueStyle.Plain;

    /// <summary>Never fails: a doubt stops the run only when a value that it affects is read as a number.</summary>
    /// <param name="file">For messages.</param>
    /// <param name="samples">All the text columns, since one may settle another.</param>
    /// <param name="delimiter">Null for Parquet. There, and between commas, 1.234 has a decimal point by custom.</param>
    /// <param name="options">What the user has settled.</param>
    public static TextStyles Detect(string file, IReadOnlyList<ColumnSample> samples, char? delimiter, ReadOptions? options) =>
        new StyleDetector(file, samples, delimiter, options ?? ReadOptions.Detect).Decide();
}
