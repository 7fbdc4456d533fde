using Credibility.IO.Tables;
using Credibility.IO.Text;

namespace Credibility.IO.Formats.Csv;

/// <summary>One attempt to pass over a file, with one meaning of the backslash.</summary>
internal sealed class CsvReading
{
    private static readonly CsvEscapes[] s_escapes = [CsvEscapes.InQuotes, CsvEscapes.Everywhere, CsvEscapes.InnerQuotes];

    private readonly CsvSurvey? _survey;
    private readonly InputException? _fault;

    private CsvReading(CsvSource source, ReadOptions options, int sliceBytes)
    {
        try
        {
            _survey = new CsvSurvey(source, CsvHeader.Find(source, options));
            _survey.Run(sliceBytes);
        }
        catch (InputException fault)
        {
            _fault = fault;
        }
    }

    private bool IsSound => _fault is null && !_survey!.IsUneven;

    private long Rows => _survey?.Rows ?? 0;

    /// <summary>Backslashes are text if the file makes sense that way, so an ordinary file takes one pass.</summary>
    /// <returns>The survey, and whether the file could also be read, otherwise, without escapes.</returns>
    /// <exception cref="InputException">The fault of the attempt that got furthest.</exception>
    public static (CsvSurvey Survey, bool IsCorrected) Best(CsvSource source, ReadOptions options, int sliceBytes)
    {
        var plain = new CsvReading(source, options, sliceBytes);
        if (plain.IsSound || !source.HasBackslash())
        {
            return (plain.SurveyOrFault(source, options), false);
        }

        CsvReading best = plain;
        foreach (CsvEscapes escapes in s_escapes)
        {
            var escaped = new CsvReading(source with { Escapes = escapes }, options, sliceBytes);
            if (escaped.IsSound)
            {
                return (escaped._survey!, plain._fault is null);
            }

            if (best._fault is not null && escaped.Rows > best.Rows)
            {
                best = escaped;
            }
        }

        return (best.SurveyOrFault(source, options), false);
    }

    private CsvSurvey SurveyOrFault(CsvSource source, ReadOptions options) =>
        _fault is null ? _survey! : throw Explained(_fault, source, options);

    /// <summary>A file that is no part of the book breaks the rules of CSV, but that is not what is wrong with it.</summary>
    private InputException Explained(InputException fault, CsvSource source, ReadOptions options)
    {
        if (source.Markup() is { } markup)
        {
            return source.NotDelimited(markup);
        }

        bool isForeign = _survey is not null && options.Wanted.Count > 0
            && HeaderFinder.Matches(_survey.Header.Names, options.Wanted) == 0;
        return isForeign ? new($"{fault.Message} It has none of the job's columns. {CsvSource.GlobAdvice}", fault) : fault;
    }
}
