using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.Contracts;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Models.Shared;

/// <summary>Reads <see cref="VectorSettings"/> from a job, and writes the entries of a fit that it reads back.</summary>
internal static class VectorOptions
{
    public const int MaxDepth = 16;

    private static readonly OptionSpec s_estimator = new("estimator", "NAME", "");

    private static readonly OptionSpec s_mean = new("mean", "A,B,...", "The collective mean, if it is known.", IsList: true);

    private static readonly OptionSpec s_meanVariance = new(
        "mean-variance",
        "H,...",
        "The variance of --mean as a prior, which the book then updates: its diagonal, or all of it row by row.",
        IsList: true);

    private static readonly OptionSpec s_within = new("within", "S,...", "", IsList: true);

    private static readonly OptionSpec s_between = new(
        "between",
        "A,B,...",
        "The between matrix of each level, coarsest first: its diagonal, or all of it row by row; 'estimate' leaves one open.",
        IsList: true);

    /// <summary>The options that <see cref="Read"/> looks at, with the help that differs by model.</summary>
    public static IReadOnlyList<OptionSpec> Options(string estimatorHelp, string withinHelp) =>
        [s_estimator with { Help = estimatorHelp }, s_mean, s_meanVariance, s_within with { Help = withinHelp }, s_between];

    /// <summary>Takes each parameter from its option, or else from the file of parameters.</summary>
    /// <param name="settings">The job. Its measures are the rows and columns of the within matrix.</param>
    /// <param name="names">What the entries of a risk's vector are called.</param>
    /// <param name="estimators">The choices, the default first.</param>
    public static VectorSettings Read(ModelSettings settings, IReadOnlyList<string> names, params VectorEstimator[] estimators)
    {
        if (settings.Levels.Count is 0 or > MaxDepth)
        {
            throw CredibilityException.Usage($"--levels takes 1 to {MaxDepth} columns, not {settings.Levels.Count}.");
        }

        GivenParameter.RequireAnyInFile(settings, [s_estimator, s_mean, s_meanVariance, s_within, s_between]);
        string[] choices = Array.ConvertAll(estimators, VectorSettings.NameOf);
        int chosen = GivenParameter.Find(settings, s_estimator)?.Choice(choices) ?? 0;
        var remedies = Remedies.Of(settings, choices[chosen]);
        Vector<double>? mean = ReadMean(settings, names);
        return new VectorSettings(
            settings.Levels,
            names,
            estimators[chosen],
            mean,
            ReadMatrix(settings, s_within, settings.Measures),
            settings.Options.Has(s_between) ? BetweenFromOption(settings, names) : BetweenFromFile(settings, names))
        {
            MeanVariance = ReadMeanVariance(settings, names, hasMean: mean is not null),

            // A cap is for one measure.
            Remedies = settings.Measures.Count == 1 ? remedies : remedies with { Cap = false },
        };
    }

    /// <summary>
    /// Refuses a file whose entry <paramref name="key"/> lists other columns than the job's, or the same in another order.
    /// </summary>
    public static void RequireFittedOn(ModelSettings settings, string key, IReadOnlyList<string> names)
    {
        if (settings.Parameters?[key] is { } fitted && !GivenParameter.Texts(key, fitted).Select(name => name.Trim())
            .SequenceEqual(names.Select(name => name.Trim()), StringComparer.OrdinalIgnoreCase))
        {
            throw CredibilityException.Usage(
                $"The file of --parameters was fitted on the {key} {string.Join(',', GivenParameter.Texts(key, fitted))}, "
                + $"but this job's are {string.Join(',', names)}. "
                + "If only the columns' names have changed, change them in the file too.");
        }
    }

    /// <summary>A fit's entries of <c>parameters.json</c>, with its columns under <paramref name="key"/>.</summary>
    public static JsonObject Write(
        string key,
        IEnumerable<string> names,
        VectorSettings given,
        Vector<double> collective,
        JsonNode within,
        IEnumerable<Matrix<double>> between)
    {
        // A prior is kept as it was given: frozen, its update by the same book would otherwise count twice.
        var parameters = new JsonObject { [key] = JsonList.Of(names), [s_mean.Name] = JsonList.Of(given.Mean ?? collective) };
        if (given.MeanVariance is { } variance)
        {
            parameters[GivenParameter.KeyOf(s_meanVariance)] = GivenMatrix.ToJson(variance);
            parameters[StatedMeans.UpdatedKey] = JsonList.Of(collective);
        }

        parameters[s_within.Name] = within;
        parameters[s_between.Name] = new JsonArray([.. between.Select(GivenMatrix.ToJson)]);
        return parameters;
    }

    private static Vector<double>? ReadMean(ModelSettings settings, IReadOnlyList<string> names)
    {
        (string source, IReadOnlyList<string> texts) = settings.Options.Has(s_mean)
            ? (s_mean.ToString(), settings.Options.List(s_mean))
            : (GivenParameter.InFile(s_mean.Name), GivenParameter.Texts(s_mean.Name, settings.Parameters?[s_mean.Name]));
        if (GivenMatrix.LeavesOpen(texts))
        {
            return null;
        }

        return texts.Count == names.Count
            ? Vector<double>.Build.DenseOfEnumerable(texts.Select(text => OptionValues.ParseNumber(source, text)))
            : throw CredibilityException.Usage(
                $"{source} needs a number for each of {string.Join(", ", names)}, but has {texts.Count}.");
    }

    private static Matrix<double>? ReadMeanVariance(ModelSettings settings, IReadOnlyList<string> names, bool hasMean)
    {
        Matrix<double>? variance = ReadMatrix(settings, s_meanVariance, names);
        if (hasMean)
        {
            return variance?.Exists(entry => entry != 0) == true ? variance : null;
        }

        // "--mean estimate" sets aside a file's whole prior.
        bool isSetAside = settings.Options.Has(s_mean) && !settings.Options.Has(s_meanVariance);
        return variance is null || isSetAside
            ? null
            : throw CredibilityException.Usage($"{s_meanVariance} is the variance of a given mean: add {s_mean}.");
    }

    private static Matrix<double>? ReadMatrix(ModelSettings settings, OptionSpec option, IReadOnlyList<string> names)
    {
        string key = GivenParameter.KeyOf(option);
        return settings.Options.List(option) switch
        {
            [] => GivenMatrix.FromFile(key, settings.Parameters?[key], names),
            var texts when GivenMatrix.LeavesOpen(texts) => null,
            var texts => GivenMatrix.FromList(option.ToString(), texts, names),
        };
    }

    /// <summary>One word stands for a whole level, and the other levels share the numbers equally.</summary>
    private static Matrix<double>?[] BetweenFromOption(ModelSettings settings, IReadOnlyList<string> names)
    {
        string[] texts = [.. settings.Options.List(s_between)];
        int open = texts.Count(text => GivenMatrix.LeavesOpen([text])), given = settings.Levels.Count - open;
        int each = texts.Length - open == given * names.Count ? names.Count : names.Count * names.Count;
        if (given < 0 || texts.Length - open != given * each)
        {
            throw CredibilityException.Usage(
                $"{s_between} needs, for each level ({string.Join(", ", settings.Levels)}), {GivenMatrix.Shape(names)}, but has "
                + $"{texts.Length} in all. Write every level the same way, "
                + $"or '{GivenParameter.EstimateWord}' for one that is not known.");
        }

        var matrices = new Matrix<double>?[settings.Levels.Count];
        for (int level = 0, next = 0; level < matrices.Length; level++)
        {
            matrices[level] = GivenMatrix.LeavesOpen([texts[next]])
                ? null
                : GivenMatrix.FromList($"{s_between} for {settings.Levels[level]}", texts[next..(next + each)], names);
            next += matrices[level] is null ? 1 : each;
        }

        return matrices;
    }

    private static Matrix<double>?[] BetweenFromFile(ModelSettings settings, IReadOnlyList<string> names) =>
        settings.Parameters?[s_between.Name] switch
        {
            JsonArray list when list.Count == settings.Levels.Count =>
                [.. list.Select(node => GivenMatrix.FromFile(s_between.Name, node, names))],
            var node when GivenMatrix.LeavesOpen(GivenParameter.Texts(s_between.Name, node)) =>
                new Matrix<double>?[settings.Levels.Count],
            _ => throw CredibilityException.Usage(
                $"{GivenParameter.InFile(s_between.Name)} needs a list with one matrix for each level "
                + $"({string.Join(", ", settings.Levels)}). Write null for any that is not known."),
        };
}
