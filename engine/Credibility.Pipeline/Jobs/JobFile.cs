using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.IO.Storage;
using Tomlyn;
using Tomlyn.Model;
using Tomlyn.Parsing;
using Tomlyn.Serialization;

namespace Credibility.Pipeline.Jobs;

/// <summary>A job written in TOML. Its keys are the options' names, and its paths are relative to the file.</summary>
internal sealed class JobFile
{
    private const string FormatKey = "job-format";
    private const long Format = 1;
    private const int MaxMegabytes = 4;
    private static readonly string[] InputKeys = ["input", "inputs"];

    private readonly string _path;
    private readonly List<string> _inputs = [];
    private readonly Dictionary<string, IReadOnlyList<string>> _options = [];

    private JobFile(string path) => _path = path;

    /// <summary>Reads a file whose keys may be any of <paramref name="options"/>.</summary>
    public static JobFile Read(string path, IEnumerable<OptionSpec> options)
    {
        var file = new JobFile(path);
        TomlTable table = file.Parse();
        if (table.TryGetValue(FormatKey, out object? format) && format is not Format)
        {
            throw file.Fault(format is long
                ? $"{FormatKey} is {format}, and this version reads only {Format}. Use a newer credibility."
                : $"{FormatKey} must be a whole number, without quotes.");
        }

        Dictionary<string, OptionSpec> known = OptionText.ByName(options);
        foreach ((string key, object value) in table)
        {
            if (InputKeys.Contains(key))
            {
                file._inputs.AddRange(file.Items(key, value).Select(input => file.Locate(key, input)));
            }
            else if (known.TryGetValue(key, out OptionSpec? option))
            {
                file._options[key] = file.Values(option, value);
            }
            else if (key != FormatKey)
            {
                throw file.Fault(value is TomlTable or TomlTableArray
                    ? $"[{key}] is a section, and a job has none. Put its keys at the top of the file."
                    : $"there is no key '{key}'.{Spelling.Suggestion(key, [.. known.Keys, .. InputKeys])}");
            }
        }

        return file;
    }

    /// <summary>The job, with whatever the command line gives in place of the file's.</summary>
    public (IReadOnlyList<string> Inputs, OptionValues Options) OverriddenBy(IReadOnlyList<string> inputs, OptionValues options)
    {
        Dictionary<string, IReadOnlyList<string>> merged = new(_options);
        if (options.Has(JobOptions.Ratio) || options.Has(JobOptions.Loss))
        {
            merged.Remove(JobOptions.Ratio.Name);
            merged.Remove(JobOptions.Loss.Name);
        }

        foreach ((string name, IReadOnlyList<string> values) in options.All)
        {
            merged[name] = values;
        }

        return (inputs.Count > 0 ? inputs : _inputs, new OptionValues(merged));
    }

    private TomlTable Parse()
    {
        if (!File.Exists(_path))
        {
            throw CredibilityException.Usage($"There is no job file named '{_path}'. Check the path.");
        }

        try
        {
            string text = SmallFile.Read(_path, "--job", MaxMegabytes);
            if (text.IndexOf('\uFFFD') is >= 0 and int undecoded)
            {
                throw Fault($"line {text.AsSpan(0, undecoded).Count('\n') + 1} is not UTF-8. Save the file as UTF-8.");
            }

            // The serializer alone would let the last of two equal keys win, in silence.
            SyntaxParser.ParseStrict(text, Path.GetFileName(_path), validate: true);
            return TomlSerializer.Deserialize<TomlTable>(text, JobToml.Default) ?? [];
        }
        catch (TomlException error)
        {
            throw Fault($"this is not valid TOML. {error.Message.Trim()}");
        }
    }

    private string[] Values(OptionSpec option, object value)
    {
        if (option.Value is null)
        {
            return value switch
            {
                true => ["true"],
                false => [],
                _ => throw Fault($"{option.Name} must be true or false, without quotes."),
            };
        }

        string[] values = OptionArrays.Values(option, value, () => NoValue(option.Name));
        return option.IsPath ? [.. values.Select(path => Locate(option.Name, path))] : values;
    }

    private string[] Items(string key, object value) => OptionArrays.Items(value, () => NoValue(key));

    private CredibilityException NoValue(string key) => Fault($"{key} must be text, a number, a date, or an array of those.");

    private string Locate(string key, string path)
    {
        if (path == Spool.Dash || LocalPaths.IsOnStore($"{_path}: {key}", path))
        {
            return path;
        }

        return path.Length > 0 ? Path.Combine(Path.GetDirectoryName(_path) ?? "", path) : throw Fault("a path is empty.");
    }

    private CredibilityException Fault(string what) => CredibilityException.Usage($"{_path}: {what}");
}

/// <summary>Lets Tomlyn read a table without reflection, which the native build lacks.</summary>
[TomlSerializable(typeof(TomlTable))]
internal sealed partial class JobToml : TomlSerializerContext;
