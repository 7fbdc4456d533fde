using System.Globalization;
using System.Text.RegularExpressions;
using Credibility.Core;
using Credibility.Pipeline.Memory;

namespace Credibility.Batch.Slurm;

/// <summary>The user's options for sbatch. A few must be fitted into the chain; the rest go to every job as they are.</summary>
internal sealed partial class SbatchOptions
{
    private readonly List<string> _forEveryJob = [];

    /// <param name="words">Options, whose values follow a =, a space, or as the next word.</param>
    public SbatchOptions(IEnumerable<string> words)
    {
        foreach (string option in Joined(words))
        {
            Take(option);
        }
    }

    /// <summary>One word each, so that sbatch cannot take any for the name of a script.</summary>
    public IReadOnlyList<string> ForEveryJob => _forEveryJob;

    /// <summary>What the first job waits for.</summary>
    public string? Dependency { get; private set; }

    /// <summary>Such as %4, or empty.</summary>
    public string Throttle { get; private set; } = "";

    /// <summary>How the jobs' names start.</summary>
    public string Name { get; private set; } = "credibility";

    public bool SetsCpus => _forEveryJob.Any(option => Is(option, "--cpus-per-task", 'c'));

    public bool SetsMemory => _forEveryJob.Any(option => option.Split('=')[0] is "--mem" or "--mem-per-cpu" or "--mem-per-gpu");

    /// <summary>The bytes that each task asks for; null if the options do not say, or ask for a whole node with 0.</summary>
    /// <param name="cpus">A task's cores, unless these options set them.</param>
    public long? MemoryOfTask(int cpus)
    {
        if (_forEveryJob.FindLast(option => option.Split('=')[0] is "--mem" or "--mem-per-cpu") is not { } memory
            || Size().Match(Value(memory).ToUpperInvariant()) is not { Success: true } size)
        {
            return null;
        }

        if (_forEveryJob.FindLast(option => Is(option, "--cpus-per-task", 'c')) is { } cores
            && int.TryParse(Value(cores), CultureInfo.InvariantCulture, out int given))
        {
            cpus = given;
        }

        int power = size.Groups[2].Value is [char unit] ? "KMGT".IndexOf(unit) + 1 : 2;
        double bytes = Math.ScaleB(double.Parse(size.Groups[1].Value, CultureInfo.InvariantCulture), 10 * power)
            * (memory.StartsWith("--mem=", StringComparison.Ordinal) ? 1 : cpus);
        return bytes > 0 ? (long)Math.Min(bytes, MemorySize.Largest) : null;
    }

    private static List<string> Joined(IEnumerable<string> words)
    {
        List<string> options = [];
        foreach (string word in words)
        {
            if (Spaced().Match(word) is { Success: true } spaced)
            {
                options.Add(Join(spaced.Groups[1].Value, spaced.Groups[2].Value));
            }
            else if (word is ['-', _, ..] and not "--")
            {
                options.Add(word);
            }
            else if (options is [.., string last] && Bare().IsMatch(last))
            {
                options[^1] = Join(last, word);
            }
            else
            {
                throw CredibilityException.Usage($"'{word}' is not an option of sbatch. Write one as in --sbatch "
                    + "--partition=short, or put all of them last, after a lone --.");
            }
        }

        return options;
    }

    private static string Join(string option, string value) => option.Length == 2 ? option + value : $"{option}={value}";

    /// <summary>sbatch also takes the start of a long name.</summary>
    private static bool Is(string option, string name, char letter = '\0') => option[1] == letter
        || (option.Split('=')[0] is { Length: >= 5 } spelt && name.StartsWith(spelt, StringComparison.Ordinal));

    private static string Value(string option) =>
        option[1] == '-' ? option.Split('=', 2).ElementAtOrDefault(1) ?? "" : option[2..];

    /// <summary>What to use in place of an option that would break the chain; null for any other.</summary>
    private static string? Refusal(string option) => option switch
    {
        _ when Is(option, "--wait", 'W') => "Give --wait to credibility itself",
        _ when Is(option, "--wrap") || Is(option, "--test-only") || Is(option, "--quiet", 'Q') =>
            "--dry-run shows what is submitted",
        _ when Is(option, "--clusters", 'M') => "Set SLURM_CLUSTERS, which squeue and scancel heed too",
        _ when Is(option, "--array", 'a') && !OnlyThrottle().IsMatch(Value(option)) =>
            "--tasks sizes the arrays, and --array=%4 lets four elements run at once",
        _ => null,
    };

    private void Take(string option)
    {
        if (Refusal(option) is { } refusal)
        {
            throw CredibilityException.Usage($"{option} cannot be passed to sbatch. {refusal}.");
        }

        if (Is(option, "--array", 'a'))
        {
            Throttle = Value(option);
        }
        else if (Is(option, "--dependency", 'd'))
        {
            Dependency = Value(option);
        }
        else if (Is(option, "--job-name", 'J'))
        {
            Name = string.Concat(Value(option).Take(60).Select(c => char.IsAsciiLetterOrDigit(c) || c is '-' or '.' ? c : '_'));
        }
        else
        {
            _forEveryJob.Add(option);
        }
    }

    [GeneratedRegex(@"\A(-\w|--[\w-]+) +(.+)\z", RegexOptions.Singleline)]
    private static partial Regex Spaced();

    [GeneratedRegex(@"\A(-\w|--[\w-]+)\z")]
    private static partial Regex Bare();

    [GeneratedRegex(@"\A%[1-9][0-9]*\z")]
    private static partial Regex OnlyThrottle();

    [GeneratedRegex(@"\A([0-9]+)(?:([KMGT])B?)?\z")]
    private static partial Regex Size();
}
