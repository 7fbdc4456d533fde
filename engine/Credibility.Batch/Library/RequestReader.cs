using System.Collections;
using System.Globalization;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.IO.Discovery;
using Credibility.IO.Formats.Arrays;
using Credibility.Pipeline.Jobs;

namespace Credibility.Batch.Library;

/// <summary>Turns a request into a job, by the same checks as a command line.</summary>
internal static class RequestReader
{
    /// <exception cref="CredibilityException">The request does not describe a job.</exception>
    public static RatingJob Read(RatingRequest request, ModelCatalog models)
    {
        if (request.Table is not null && request.Inputs.Count > 0)
        {
            throw CredibilityException.Usage("Give the request Inputs or a Table, not both.");
        }

        IReadOnlyList<string> inputs = request.Table is null ? [.. request.Inputs.Select(path => path ?? "")] : [ArrayTable.Name];
        OptionValues options = Options(request.Options, JobOptions.All(models));
        if (request.JobFile is not null)
        {
            (inputs, options) = JobFile.Read(request.JobFile, JobOptions.All(models)).OverriddenBy(inputs, options);
        }

        RatingJob job = JobBuilder.Build(inputs, options, models, request.Table?.Columns);
        return job.Arrays is null || job.State is null ? job : throw CredibilityException.Usage(
            "--state knows its rows by their files, so it cannot be used with a Table. Leave it out, or rate files.");
    }

    /// <exception cref="CredibilityException">The request has no list, or two.</exception>
    public static IReadOnlyList<InputPath> List(PredictionRequest asked, OptionValues options) => asked switch
    {
        { Table: null, Inputs.Count: > 0 } =>
            InputPaths.Find(LocalPaths.Checked(asked.Inputs.Select(path => path ?? "")), ReadingOptions.Read(options)),
        { Table: { } table, Inputs.Count: 0 } => [new(ArrayTable.Name, []) { Arrays = table.Columns }],
        _ => throw CredibilityException.Usage("Give the request either Inputs or a Table."),
    };

    public static OptionValues Options(IDictionary<string, object> given, IEnumerable<OptionSpec> options)
    {
        Dictionary<string, OptionSpec> known = OptionText.ByName(options);
        Dictionary<string, IReadOnlyList<string>> values = [];
        foreach ((string name, object value) in given)
        {
            values[name] = known.TryGetValue(name, out OptionSpec? option)
                ? Values(option, value)
                : throw CredibilityException.Usage(
                    $"There is no option '{name}'.{Spelling.Suggestion(name.TrimStart('-'), known.Keys)}");
        }

        return new OptionValues(values);
    }

    private static string[] Values(OptionSpec option, object? value) => (option.Value, value) switch
    {
        (null, bool on) => on ? ["true"] : [],
        (null, _) => throw CredibilityException.Usage($"{option} is a switch, so its value must be the bool true or false."),
        (_, string text) => OptionText.Split(option, text),
        (_, IEnumerable times) when option.IsRepeated =>
            [.. times.Cast<object?>().Select(each => string.Join(',', Items(option, each)))],
        _ => Items(option, value),
    };

    private static string[] Items(OptionSpec option, object? value) => value switch
    {
        string text => [text],
        char sign => [sign.ToString()],
        DateOnly date => [date.ToString("O", CultureInfo.InvariantCulture)],
        int or long or short or uint or ulong or ushort or byte or sbyte or float or double or decimal =>
            [Convert.ToString(value, CultureInfo.InvariantCulture)!],
        IEnumerable items => [.. items.Cast<object?>().SelectMany(item => Items(option, item))],
        _ => throw CredibilityException.Usage(
            $"{option} must be text, a number, a DateOnly or a list of those, not {value?.GetType().Name ?? "null"}."),
    };
}
