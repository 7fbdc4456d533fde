using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Pipeline.Jobs;
using Credibility.Pipeline.Stages;
using Options = System.Collections.Generic.Dictionary<string, System.Collections.Generic.IReadOnlyList<string>>;

namespace Credibility.Batch.Backtesting;

/// <summary>A job to fit at each origin, or with <paramref name="Results"/> a folder that has been fitted already.</summary>
internal sealed record Contender(string Name, RatingJob Job, string? Results = null);

/// <summary>A back-test whose options have been checked, and the rating jobs that it is made of.</summary>
internal sealed class BacktestPlan
{
    private const int MaxPeriods = 100_000;

    // The Tweedie deviance that is shown beside the Poisson one, where that decides.
    private const double UsualPower = 1.5;

    // These say what the book is and how to read it, so they are the same for every contender.
    private static readonly string[] s_shared =
    [
        .. new[]
        {
            JobOptions.Ratio, JobOptions.Loss, JobOptions.Weight, JobOptions.Period, JobOptions.SumPeriods, JobOptions.To,
            JobOptions.OnInvalid, JobOptions.MissingAsZero, JobOptions.Out, JobOptions.Format, JobOptions.Compression,
            JobOptions.Threads, JobOptions.Memory, JobOptions.Temp, JobOptions.State, WhereCriterion.Option,
            MovingWindow.LastOption, MovingWindow.SkipOption,
        }.Concat(ReadingOptions.All).Concat(RestatementOptions.All).Concat(PolicyOptions.All).Select(option => option.Name),
    ];

    private readonly IReadOnlyList<string> _inputs;
    private readonly Options _options;
    private readonly int _measure;
    private readonly OptionValues _given;
    private readonly PreparedBook? _prepared;

    /// <exception cref="CredibilityException">The options do not describe a back-test.</exception>
    public BacktestPlan(IReadOnlyList<string> inputs, OptionValues given, RunHost host, PreparedBook? prepared = null)
    {
        (Host, _given, _prepared) = (host, given, prepared);
        given = new OptionValues(given.All.Where(pair => pair.Value.Count > 0).ToDictionary());
        Rows = RowHoldout.Read(given);
        RefuseConflicts(given, byRows: Rows is not null);
        _inputs = inputs;
        Unit = PeriodUnits.Read(given);
        Holdout = (int)(given.WholeNumber(BacktestOptions.Holdout, 1, MaxPeriods) ?? 1);
        Origins =
            given.Has(BacktestOptions.Rolling) ? null : (int)(given.WholeNumber(BacktestOptions.Origins, 1, MaxPeriods) ?? 1);
        KeepsFits = given.Has(BacktestOptions.KeepFits);
        string[] own = [JobOptions.PeriodUnit.Name, .. BacktestOptions.All.Select(option => option.Name)];
        _options = given.All.Where(pair => !own.Contains(pair.Key)).ToDictionary();
        Job = Build(WithoutIdlePower(_options));
        if (Job.Tariffs.Count > 1)
        {
            // As a list, they spare each further job a look at the input.
            _options[JobOptions.Prior.Name] = Job.Tariffs;
        }

        if (Job.Policies is { } policies)
        {
            // The tables are joined once, whatever levels the other contenders have.
            _options[PolicyOptions.PolicyKey.Name] = [policies.Key];
        }

        double power = DecidingPower(given);
        (Deviance, Power) = power == 1 ? (Metric.Poisson, UsualPower) : (Metric.Tweedie, power);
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

        RiskKeys = Contenders.Select(each => each.Job.Settings.Levels).FirstOrDefault(levels => levels.Count > 0) ?? [];
        Lineup = new Lineup([.. Contenders.Select(each => each.Name)], RiskKeys.Count > 0, Job.Prior is not null);
    }

    /// <summary>The models to choose from, and the report of each fit.</summary>
    public RunHost Host { get; }

    /// <summary>The job as it was given, over all its periods.</summary>
    public RatingJob Job { get; }

    public IReadOnlyList<Contender> Contenders { get; }

    public Lineup Lineup { get; }

    /// <summary>The columns that name a risk in the scores: the levels of the first contender that has any.</summary>
    public IReadOnlyList<string> RiskKeys { get; }

    /// <summary>The deviance that decides.</summary>
    public Metric Deviance { get; }

    /// <summary>Of the Tweedie deviance.</summary>
    public double Power { get; }

    /// <summary>Null if periods are held out.</summary>
    public RowOrigin? Rows { get; }

    public PeriodUnit? Unit { get; }

    public int Holdout { get; }

    /// <summary>Null for as many as the book allows.</summary>
    public int? Origins { get; }

    public bool KeepsFits { get; }

    public string Measure => Job.Settings.Measures[_measure];

    /// <summary>The same back-test on the rows that were made from its policies, for all its contenders together.</summary>
    public BacktestPlan Over(PreparedBook prepared) => new(_inputs, _given, Host, prepared);

    /// <summary>The same back-test with its moving window fixed, so that every fit and every score sees one book.</summary>
    public BacktestPlan Within(RatingJob settled)
    {
        Options options = _given.All.ToDictionary();
        options.Remove(MovingWindow.LastOption.Name);
        options.Remove(MovingWindow.SkipOption.Name);
        if (settled.Moving!.Ends is { } ends)
        {
            options[JobOptions.From.Name] = [ends.SpellFirst()];
            options[JobOptions.To.Name] = [ends.SpellLast()];
        }

        return new(_inputs, new OptionValues(options), Host, settled.Prepared);
    }

    /// <summary>The same job on the rows that are not held out. No other row gets past the scan.</summary>
    public RatingJob Fitted(RatingJob job, Origin origin) => origin is PeriodOrigin periods
        ? Build(new Options(job.Settings.Options.All) { [JobOptions.To.Name] = [periods.Last.To] })
        : Where(job, ((RowOrigin)origin).HeldOut with { IsNegated = true });

    /// <summary>A <see cref="Plain"/> job on the rows that are not held out.</summary>
    public RatingJob Earlier(Origin origin) => origin is PeriodOrigin periods
        ? Plain(null, periods.Last.To)
        : Fitted(Plain(null, null), origin);

    /// <summary>A <see cref="Plain"/> job on the others.</summary>
    public RatingJob HeldOut(Origin origin) => origin is PeriodOrigin periods
        ? Plain(periods.From, periods.To)
        : Where(Plain(null, null), ((RowOrigin)origin).HeldOut);

    /// <summary>
    /// A job that only reads the rows, uncapped and untransformed. Nothing is estimated, and every premium is 1. The catalog
    /// must have the hierarchical model for this. Without <see cref="RiskKeys"/>, the job can be read but not run.
    /// </summary>
    public RatingJob Plain(string? from, string? to)
    {
        if (RiskKeys.Count > 0)
        {
            return PlainBy(RiskKeys, from, to);
        }

        RatingJob job = PlainBy([Measure], from, to);
        return job with { Settings = job.Settings with { Levels = [] } };
    }

    /// <summary>The same with other keys.</summary>
    public RatingJob PlainBy(IReadOnlyList<string> levels, string? from, string? to)
    {
        Options options = _options.Where(pair => s_shared.Contains(pair.Key)).ToDictionary();
        options[JobOptions.Levels.Name] = levels;
        options[(Job.MeasuresAreLosses ? JobOptions.Loss : JobOptions.Ratio).Name] = [Measure];
        Set(JobOptions.Weight, Job.Settings.Weights.Count > 1 ? Job.Settings.Weights[_measure] : null);
        Set(JobOptions.Prior, Job.Tariffs.Count > 1 ? Job.Tariffs[_measure] : Job.Prior);
        Set(JobOptions.From, from ?? Job.Settings.Options.Text(JobOptions.From));
        Set(JobOptions.To, to);
        options[JobOptions.Model.Name] = ["hierarchical"];
        options["mean"] = ["1"];
        options["within"] = ["1"];
        options["between"] = [.. levels.Select(_ => "0")];
        return Build(options) with { Out = null, Format = OutputFormat.Parquet };

        void Set(OptionSpec option, string? value)
        {
            if (value is not null)
            {
                options[option.Name] = [value];
            }
        }
    }

    private static RatingJob Where(RatingJob job, RowCriterion criterion) => job with { Criteria = [.. job.Criteria, criterion] };

    private static void RefuseConflicts(OptionValues given, bool byRows)
    {
        bool rolls = given.Has(BacktestOptions.Rolling), counts = given.Has(BacktestOptions.Origins);
        string? fault = given switch
        {
            _ when !byRows && !given.Has(JobOptions.Period) && !given.Has(PolicyOptions.Start) =>
                "A back-test holds out the last periods, so it needs --period COL. "
                + "For a book without periods, give --holdout-share 0.25 or --holdout-column COL.",
            _ when byRows && PolicyOptions.All.FirstOrDefault(given.Has) is { } option =>
                $"With {option}, a back-test holds out the last periods. Leave --holdout-share and --holdout-column out.",
            _ when given.Has(JobOptions.State) => "A state has the held-out periods in it. Leave --state out of a back-test.",
            _ when rolls && counts => "Give --rolling or --origins, not both.",
            _ when (rolls || counts) && given.Has(BacktestOptions.Results) =>
                "The results of --results have one origin. Leave --rolling and --origins out.",
            _ when given.Has(BacktestOptions.KeepFits) && !given.Has(JobOptions.Out) => "--keep-fits needs --out DIR.",
            _ when OutputFormats.NamesWorkbook(given.Text(JobOptions.Out)) =>
                $"--out {given.Text(JobOptions.Out)} names a workbook, but a back-test writes CSV files. Name a folder.",
            _ when OutputFormats.Read(given) == OutputFormat.Workbook && given.Has(JobOptions.Out)
                && !given.Has(BacktestOptions.KeepFits) =>
                "A back-test writes its scores as CSV, and --format xlsx is only for its fits. "
                + "Give --format csv, or add --keep-fits for a workbook of each fit.",
            _ => null,
        };
        if (fault is not null)
        {
            throw CredibilityException.Usage(fault);
        }
    }

    private static double DecidingPower(OptionValues given)
    {
        if (given.Number(BacktestOptions.DeviancePower) is not double power)
        {
            // On a tariff --power may be any number, and most have no deviance that allows a loss of 0.
            return given.Number(JobOptions.Power) is >= 1 and <= 2 and double ofJob ? ofJob : 1;
        }

        return power is >= 1 and <= 2
            ? power
            : throw CredibilityException.Usage($"{BacktestOptions.DeviancePower} must be from 1 (Poisson) to 2 (gamma).");
    }

    private static (string Name, string? Value) NameAndValue(string word)
    {
        int equals = word.IndexOf('=');
        return equals < 0 ? (word, null) : (word[..equals], word[(equals + 1)..]);
    }

    /// <summary>A job whose fit has no use for the power of the deviance is not told of it.</summary>
    private Options WithoutIdlePower(Options options)
    {
        var values = new OptionValues(options);
        ModelDefinition? model = values.Text(JobOptions.Model) is { } name ? Host.Models.Find(name.Trim()) : null;
        bool isUsed = values.List(JobOptions.Prior).Count > 0
            || model?.Options.Any(own => own.Name == JobOptions.Power.Name) == true;
        bool isOfDeviance = values.Number(JobOptions.Power) is >= 1 and <= 2;
        return isUsed || (!isOfDeviance && !_options.ContainsKey(JobOptions.Prior.Name))
            ? options
            : options.Where(pair => pair.Key != JobOptions.Power.Name).ToDictionary();
    }

    /// <summary>The unit always divides the book into periods, but only a job that counts periods may be told of it.</summary>
    private RatingJob Build(Options options)
    {
        RatingJob job = JobBuilder.Build(_inputs, new OptionValues(options), Host.Models);
        bool usesUnit = job.Restatement is not null || job.Moving is not null || job.Policies is { AddsUp: true };
        if (Unit is { } unit && (job.PeriodPlace is not null || usesUnit))
        {
            var withUnit = new Options(options) { [JobOptions.PeriodUnit.Name] = [unit.ToString().ToLowerInvariant()] };
            job = JobBuilder.Build(_inputs, new OptionValues(withUnit), Host.Models);
        }

        return _prepared is null ? job : job.Over(_prepared);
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
            Options options = changes
                .Concat(_options.Where(pair => !changes.ContainsKey(pair.Key) && (sameModel || kept.Contains(pair.Key))))
                .ToDictionary();
            return Build(changes.ContainsKey(JobOptions.Power.Name) ? options : WithoutIdlePower(options));
        }
        catch (CredibilityException error)
        {
            throw new CredibilityException(error.Failure, $"--compare '{text}': {error.Message}", error);
        }
    }

    private Options ReadChanges(string text)
    {
        Dictionary<string, OptionSpec> specs = OptionText.ByName(JobOptions.All(Host.Models));
        Options changes = [];
        foreach (string word in text.Split(' ', StringSplitOptions.RemoveEmptyEntries))
        {
            (string name, string? value) = Host.Models.Find(word) is null ? NameAndValue(word) : (JobOptions.Model.Name, word);
            OptionSpec spec = specs.GetValueOrDefault(name) ?? throw CredibilityException.Usage(
                $"There is no option '{name}'.{Spelling.Suggestion(name, specs.Keys)} "
                + "Write each change as name=value, as in estimator=reml.");
            // No trend moves the one period after the last, so contenders may then differ in it.
            bool mayDiffer = spec == RestatementOptions.Trend && Rows is null && Holdout == 1;
            if ((s_shared.Contains(spec.Name) && !mayDiffer) || spec == JobOptions.PeriodUnit)
            {
                throw CredibilityException.Usage($"All contenders share {spec}. Give it to the back-test itself.");
            }

            bool isFlag = spec.Value is null;
            changes[spec.Name] = value switch
            {
                null or "true" when isFlag => ["true"],
                "false" when isFlag => [],
                "" when !isFlag => [],
                not null when spec.IsRepeated => [.. changes.GetValueOrDefault(spec.Name, []), value],
                not null when !isFlag => OptionText.Split(spec, value),
                _ => throw CredibilityException.Usage($"Write {spec.Name}={spec.Value ?? "true or false"}."),
            };
        }

        return changes.Count > 0 ? changes : throw CredibilityException.Usage("Name a change, as in estimator=reml.");
    }
}
