using System.Buffers;
using System.Text;
using System.Text.Json;
using Credibility.Core.Contracts;
using Credibility.Pipeline.Jobs;

namespace Credibility.Cli.Display;

/// <summary>The form of what goes to standard error, and the run that it is about.</summary>
internal sealed class RunLog
{
    private const string Json = "json";

    public bool IsJson { get; private set; }

    /// <summary>A cluster's commands take up the one in their plan.</summary>
    public RunIdentity Run { get; set; } = RunIdentity.New();

    /// <summary>Looks ahead of the parser, whose own errors must have the form that was asked for.</summary>
    public void Foresee(string[] arguments)
    {
        string option = JobOptions.Log.ToString();
        string[] words = [.. arguments.TakeWhile(word => word != "--")];
        IsJson = words.Zip(words.Skip(1), (name, value) => $"{name}={value}").Concat(words)
            .Contains($"{option}={Json}", StringComparer.OrdinalIgnoreCase);
    }

    /// <exception cref="Core.CredibilityException">The options name a form that there is not.</exception>
    public void Choose(OptionValues options) => IsJson = options.Choice(JobOptions.Log, "text", Json) == Json;

    public void Follow(string id) => Run = Run with { Id = id };

    /// <summary>One object, in ASCII, so that no text of a user's can break the line or steer a screen.</summary>
    public string Entry(string level, string code, string message, double? share = null)
    {
        var bytes = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(bytes))
        {
            json.WriteStartObject();
            json.WriteString("time", RunIdentity.Spell(DateTime.UtcNow));
            json.WriteString("level", level);
            json.WriteString("run", Run.Id);
            json.WriteString("code", code);

            // As bytes, since a workbook's cell may hold half a surrogate pair.
            json.WriteString("message", Encoding.UTF8.GetBytes(message));
            if (share is { } done)
            {
                json.WriteNumber("share", Math.Round(done, 3));
            }

            json.WriteEndObject();
        }

        return Encoding.UTF8.GetString(bytes.WrittenSpan);
    }
}
