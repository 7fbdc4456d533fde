using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Models.Catalog;
using Credibility.Pipeline.Jobs;
using Options = System.Collections.Generic.Dictionary<string, System.Collections.Generic.IReadOnlyList<string>>;

namespace Credibility.Batch.Backtesting;

/// <summary>A job to fit at each origin, or with <paramref name="Results"/> a folder that has been fitted already.</summary>
internal sealed record Contender(string Name, RatingJob Job, string? Results = null);

/// <summary>A back-test whose options have been checked, and the rating jobs that it is made of.</summary>
internal sealed class BacktestPlan
{
    private const int MaxPeriods = 100_000;

    // These say what the book is and how to read it, so they are the same for every contender.
    private static readonly string[] s_shared =
    [
        .. new[]
        {
            JobOptions.Levels, JobOptions.Ratio, JobOptions.Loss, JobOptions.Weight, JobOptions.Period, JobOptions.SumPeriods,
            JobOptions.From, JobOptions.To, JobOptions.Prior, JobOptions.OnInvalid, JobOptions.MissingAsZero, JobOptions.Out,
            JobOptions.Format, JobOptions.Compression, JobOptions.Threads, JobOptions.Memory, JobOptions.Temp, JobOptions.State,
        }.Concat(ReadingOptions.All).Select(option => option.Name),
    ];

    private readonly IReadOnlyList<string> _inputs;
    private readonly Options _options;
    private readonly int _measure;

    /// <exception cref="CredibilityException">The options do not describe a back-test.</exception>
    public BacktestPlan(IReadOnlyList<string> inputs, OptionValues given)
    {
        given = new OptionValues(given.All.Where(pair => pair.Value.Count > 0).ToDictionary());
        RefuseConflicts(given);
        _inputs = inputs;
        Unit = PeriodUnits.Read(given);
        Holdout = (int)(given.WholeNumber(BacktestOptions.Holdout, 1, MaxPeriods) ?? 1);
        Origins =
            given.Has(BacktestOptions.Rolling) ? null : (int)(given.WholeNumber(BacktestOptions.Origins, 1, MaxPeriods) ?? 1);
        KeepsFits = given.Has(BacktestOptions.KeepFits);
        string[] own = [JobOptions.PeriodUnit.Name, .. BacktestOptions.All.Select(option => option.Name)];
        _options = given.All.Where(pair => !own.Contains(pair.Key)).ToDictionary();
        Job = Build(_options);
        string? measure = given.Choice(BacktestOptions.Measure, Job.Settings.Measures);
        _measure = measure is null ? 0 : Job.Settings.Measures.ToList().IndexOf(measure);
        IReadOnlyList<string> results = given.List(BacktestOptions.Results);
        Contenders =
        [
            .. results.Count > 0 ? results.Select(folder => new Contender(folder, Job, folder)) : [new(Job.ModelName, Job)],
            .. given.List(BacktestOptions.Compare).Select(changes => new Contender(changes.Trim(), Changed(changes))),
        ];
        if (Contenders.Select(each => each.Job.Model.WhyNotBacktested).OfType<string>().FirstOrDefault() is { } reason)
        {
            throw CredibilityException.Usage(reason);
        }

        if (Contenders.CountBy(each => each.Name).FirstOrDefault(name => name.Value > 1).Key is { } twice)
        {
            throw CredibilityException.Usage($"'{twice}' would be scored twice. Name each contender once.");
        }
    }

    /// <summary>The job as it was given, over all its periods.</summary>
    public RatingJob Job { get; }

    public IReadOnlyList<Contender> Contenders { get; }

    public PeriodUnit? Unit { get; }

    public int Holdout { get; }

    /// <summary>Null for as many as the book allows.</summary>
    public int? Origins { get; }

    public bool KeepsFits { get; }

    public string Measure => Job.Settings.Measures[_measure];

    /// <summary>The same job on the periods up to the origin. No later row gets past the scan.</summary>
    public RatingJob Until(RatingJob job, Origin origin) =>
        Build(new Options(job.Settings.Options.All) { [JobOptions.To.Name] = [origin.Last.To] });

    /// <summary>
    /// A job that only adds each risk's rows up, uncapped and untransformed. Nothing is estimated, and every premium is 1.
    /// With a tariff, a weight is the loss that the tariff expects.
    /// </summary>
    public RatingJob Plain(string? from, string? to)
    {
        Options options = _options.Where(pair => s_shared.Contains(pair.Key)).ToDictionary();
        options[(Job.MeasuresAreLosses ? JobOptions.Loss : JobOptions.Ratio).Name] = [Measure];
        Set(JobOptions.Weight, Job.Settings.Weights.Count > 1 ? Job.Settings.Weights[_measure] : null);
        Set(JobOptions.From, from);
        Set(JobOptions.To, to);
        (options["mean"], options["within"], options["between"]) = (["1"], ["1"], [.. Job.Settings.Levels.Select(_ => "0")]);
        return Build(options) with { Out = null, Format = OutputFormat.Parquet };

        void Set(OptionSpec option, string? value)
        {
            if (value is not null)
            {
                options[option.Name] = [value];
            }
        }
    }

    private static void RefuseConflicts(OptionValues given)
    {
        bool rolls = given.Has(BacktestOptions.Rolling), counts = given.Has(BacktestOptions.Origins);
        string? fault = given switch
        {
            _ when !given.Has(JobOptions.Period) => "A back-test holds out the last periods, so it needs --period COL.",
            _ when given.Has(JobOptions.State) => "A state has the held-out periods in it. Leave --state out of a back-test.",
            _ when rolls && counts => "Give --rolling or --origins, not both.",
            _ when (rolls || counts) && given.Has(BacktestOptions.Results) =>
                "The results of --results have one origin. Leave --rolling and --origins out.",
            _ when given.Has(BacktestOptions.KeepFits) && !given.Has(JobOptions.Out) => "--keep-fits needs --out DIR.",
            _ => null,
        };
        if (fault is not null)
        {
            throw CredibilityException.Usage(fault);
        }
    }

    /// <summary>The unit always divides the book into periods, but only a job that counts periods may be told of it.</summary>
    private RatingJob Build(Options options)
    {
        RatingJob job = JobBuilder.Build(_inputs, new OptionValues(options), BuiltInModels.Catalog);
        return Unit is { } unit && job.PeriodPlace is not null
            ? JobBuilder.Build(
                _inputs, new OptionValues(
                    new Options(options) { [JobOptions.PeriodUnit.Name] = [unit.ToString().ToLowerInvariant()] }), BuiltInModels.Catalog)
            : job;
    }

    private RatingJob Changed(string text)
    {
        try
        {
            Options changes = ReadChanges(text);
            string? model = new OptionValues(changes).Text(JobOptions.Model);
            bool sameModel = model is null || model.Equals(Job.ModelName, StringComparison.OrdinalIgnoreCase);
            IEnumerable<string> kept =
                JobOptions.Common.Where(option => option != JobOptions.Parameters).Select(each => each.Name);
            return Build(changes
                .Concat(_options.Where(pair => !changes.ContainsKey(pair.Key) && (sameModel || kept.Contains(pair.Key))))
                .ToDictionary());
        }
        catch (CredibilityException error)
        {
            throw new CredibilityException(error.Failure, $"--compare '{text}': {error.Message}", error);
        }
    }

    private static Options ReadChanges(string text)
    {
        Dictionary<string, OptionSpec> specs = OptionText.ByName(JobOptions.All(BuiltInModels.Catalog));
        Options changes = [];
        foreach (string word in text.Split(' ', StringSplitOptions.RemoveEmptyEntries))
        {
            string[] parts = BuiltInModels.Catalog.All.Any(model => model.Name == word) ? ["model", word] : word.Split('=', 2);
            OptionSpec spec = specs.GetValueOrDefault(parts[0]) ?? throw CredibilityException.Usage(
                $"There is no option '{parts[0]}'.{Spelling.Suggestion(parts[0], specs.Keys)} "
                + "Write each change as name=value, as in estimator=reml.");
            if (s_shared.Contains(spec.Name) || spec == JobOptions.PeriodUnit)
            {
                throw CredibilityException.Usage($"All contenders share {spec}. Give it to the back-test itself.");
            }

            changes[spec.Name] = (spec.Value, parts) switch
            {
                (null, [_] or [_, "true"]) => ["true"],
                (not null, [_, ""]) or (null, [_, "false"]) => [],
                (not null, [_, string value]) => OptionText.Split(spec, value),
                _ => throw CredibilityException.Usage($"Write {spec.Name}={spec.Value ?? "true or false"}."),
            };
        }

        return changes.Count > 0 ? changes : throw CredibilityException.Usage("Name a change, as in estimator=reml.");
    }
}
