using Credibility.Core.Contracts;
using Credibility.IO.Discovery;
using Credibility.IO.Formats.Arrays;
using Credibility.IO.Storage;
using Credibility.IO.Tables;

namespace Credibility.Pipeline.Jobs;

/// <summary>Reads <c>--prior</c>, whose commas may part a tariff for each measure, or belong to one column's name.</summary>
internal static class TariffColumns
{
    /// <summary>For a name with a comma that no file has.</summary>
    public const string Advice = "For a tariff for each measure, name as many columns as there are measures. "
        + "If the rows come through a pipe, write them as a list: --prior '[\"a\", \"b\"]'.";

    /// <summary>The options with a value of <c>--prior</c> for each column. Only a doubt about commas opens an input.</summary>
    /// <param name="options">As they were spelt.</param>
    /// <param name="inputs">The job's.</param>
    /// <param name="arrays">The book, where it is in memory.</param>
    public static OptionValues Parted(OptionValues options, IReadOnlyList<string> inputs, IReadOnlyList<ArrayColumn>? arrays)
    {
        bool hasMeasures = options.List(JobOptions.Ratio).Count > 1 || options.List(JobOptions.Loss).Count > 1;
        if (!hasMeasures || options.List(JobOptions.Prior) is not [string text] || !text.Contains(','))
        {
            return options;
        }

        // A pipe can be read only once, so the text stays one name.
        if (arrays is null && inputs.Any(Spool.IsPipe))
        {
            return options;
        }

        // A wide file has the name with a period after it.
        IEnumerable<string> names = arrays?.Select(column => column.Description.Name) ?? NamesInFirstFile(inputs, options);
        if (names.Any(name => name.Contains(text.Trim(), StringComparison.OrdinalIgnoreCase)))
        {
            return options;
        }

        var parted = options.All.ToDictionary();
        parted[JobOptions.Prior.Name] = text.Split(',', StringSplitOptions.TrimEntries);
        return new OptionValues(parted);
    }

    private static IEnumerable<string> NamesInFirstFile(IReadOnlyList<string> inputs, OptionValues options)
    {
        ReadOptions reading = ReadingOptions.Read(options);
        return InputPaths.Find(inputs, reading).Take(1)
            .SelectMany(file => TableFiles.Open(file.Path, reading).Columns).Select(column => column.Name);
    }
}
