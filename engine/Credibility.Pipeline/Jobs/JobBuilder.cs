using System.Globalization;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Statistics;
using Credibility.IO.Formats.Arrays;
using Credibility.IO.Storage;
using Credibility.Pipeline.Memory;

namespace Credibility.Pipeline.Jobs;

/// <summary>Turns options into a job, making every check that needs no input.</summary>
internal static class JobBuilder
{
    private const int MaxThreads = 1024;

    /// <exception cref="CredibilityException">The options do not describe a job.</exception>
    public static RatingJob Build(
        IReadOnlyList<string> inputs, OptionValues options, ModelCatalog models, IReadOnlyList<ArrayColumn>? arrays = null)
    {
        if (inputs.Count == 0 || inputs.Contains(""))
        {
            throw CredibilityException.Usage("Name an input: a file, a folder, a glob, a URL, or - for standard input.");
        }

        // An option without values, such as a switch turned off, counts as left out. The log is no part of the job.
        options = new OptionValues(
            options.All.Where(pair => pair.Value.Count > 0 && pair.Key != JobOptions.Log.Name).ToDictionary());
        ModelDefinition model = ChooseModel(options, models);
        RefuseForeignOptions(options, model, models);
        RefuseEmptyValues(options);
        LocalPaths.Require(JobOptions.All(models), options);
        inputs = LocalPaths.Checked(inputs);
        if (!Includes(model.Options, JobOptions.Power.Name))
        {
            Require(options, JobOptions.Power, JobOptions.Prior);
        }

        Require(options, LossCap.LoadOption, LossCap.Option);
        if (!options.Has(PolicyOptions.Start))
        {
            Require(options, JobOptions.PeriodUnit, JobOptions.Period);
            Require(options, JobOptions.SumPeriods, JobOptions.Period);
            Require(options, JobOptions.From, JobOptions.Period);
            Require(options, JobOptions.To, JobOptions.Period);
        }

        RequireApart(("--out", options.Text(JobOptions.Out)), ("--state", options.Text(JobOptions.State)));

        options = TariffColumns.Parted(options, inputs, arrays);
        RefuseEmptyValues(options);
        ModelSettings settings = ModelOptions.Read(options, model);
        if (settings.Levels.Count == 0)
        {
            RefuseWhatNeedsRisks(options);
        }

        (string? from, string? to) = (options.Text(JobOptions.From), options.Text(JobOptions.To));
        PolicyTerms? policies = PolicyOptions.Read(settings);
        (settings, IModel created) =
            policies is null ? (settings, model.Create(settings)) : PolicyOptions.Create(model, settings, policies);
        RequireFit(model.Name, created.Rows, settings);
        bool sums = options.Has(JobOptions.SumPeriods);
        RowShape rows = sums ? RatingJob.Transactions(created.Rows, settings) : created.Rows;
        Restatement? restatement = RestatementOptions.Read(settings, model.Name, created);
        var moving = MovingWindow.Read(options);
        bool usesUnit = restatement is not null || moving is not null || policies is { AddsUp: true };
        if (options.Has(JobOptions.PeriodUnit) && !usesUnit && rows.ExtraNamed(settings.Period!) is null)
        {
            throw CredibilityException.Usage($"This job's model does not count periods, so leave {JobOptions.PeriodUnit} out.");
        }

        return new RatingJob
        {
            Inputs = inputs,
            Arrays = arrays,
            Definition = model,
            Model = created,
            Policies = policies,
            Rows = rows,
            Statistics = sums ? new History(rows) : created.Statistics,
            SumsPeriods = sums,
            Settings = settings,
            MeasuresAreLosses = options.Has(JobOptions.Loss),
            Prior = settings.Tariffs.Count > 0 ? string.Join(',', settings.Tariffs) : null,
            Cap = LossCap.Read(settings, created),
            Period = settings.Period,
            PeriodUnit = PeriodUnits.Read(options),
            Restatement = restatement,
            Window = PeriodWindow.Parse(from, to) ?? (restatement is null && moving is null ? null : PeriodWindow.Open),
            Moving = moving,
            Reading = ReadingOptions.Read(options),
            Criteria = WhereCriterion.Read(options, ReadingOptions.Read(options)),
            SkipInvalid = options.Choice(JobOptions.OnInvalid, "fail", "skip") == "skip",
            MissingAsZero = options.Has(JobOptions.MissingAsZero),
            Limits = LimitOptions.Read(settings, created.Results),
            Out = options.Text(JobOptions.Out),
            Format = OutputFormats.Read(options),
            Syncs = !options.Has(JobOptions.NoSync),
            Policy = FindingPolicy.Read(options),
            Threads = Threads(options),
            Memory = options.Text(JobOptions.Memory) is { } size ? MemorySize.Parse(size) : MemoryGrant.Default(),
            Temp = options.Text(JobOptions.Temp),
            State = options.Text(JobOptions.State),
        };
    }

    /// <summary>Folders that are each replaced or cleared whole must not hold one another.</summary>
    public static void RequireApart(params (string Option, string? Folder)[] folders)
    {
        foreach ((string option, string? folder) in folders)
        {
            foreach ((string other, string? outer) in folders)
            {
                if (option != other && folder is not null && outer is not null
                    && Storages.RootOf(folder) == Storages.RootOf(outer)
                    && RealPath.Of(folder) is { } inner && RealPath.Of(outer) is { } around && RealPath.IsWithin(inner, around))
                {
                    throw CredibilityException.Usage(
                        $"{option} {folder} lies in {other} {outer}. Give each a folder of its own.");
                }
            }
        }
    }

    /// <summary>The value of <c>--threads</c>, or else as many as this process is granted.</summary>
    public static int Threads(OptionValues options) => (int?)options.WholeNumber(JobOptions.Threads, 1, MaxThreads)
        ?? GrantedThreads(Environment.ProcessorCount, Environment.GetEnvironmentVariable("SLURM_CPUS_PER_TASK"));

    /// <summary>The count of processors heeds affinity and cgroups, but Slurm may grant fewer and enforce neither.</summary>
    public static int GrantedThreads(int processors, string? slurmCpus) =>
        int.TryParse(slurmCpus, CultureInfo.InvariantCulture, out int cpus) && cpus > 0 ? Math.Min(cpus, processors) : processors;

    /// <summary>The scan writes the job's columns into the model's rows unchecked, so their numbers must agree.</summary>
    private static void RequireFit(string model, RowShape rows, ModelSettings settings)
    {
        Require(rows.Measures, settings.Measures.Count, "--ratio or --loss");
        Require(rows.Tariffs, Math.Max(settings.Tariffs.Count, 1), "--prior");
        Require(rows.Weights, Math.Max(settings.Weights.Count, rows.Tariffs), "--weight");

        void Require(int taken, int named, string option)
        {
            if (taken != named)
            {
                string columns = taken == 1 ? "one column" : $"{taken} columns";
                throw CredibilityException.Usage(
                    $"The {model} model takes {columns} for {option}, not {named}. Name that many, or choose another model.");
            }
        }
    }

    private static ModelDefinition ChooseModel(OptionValues options, ModelCatalog models)
    {
        string? name = options.Choice(JobOptions.Model, [.. models.All.Select(model => model.Name)]);
        return models.All.First(model => name is null || model.Name == name);
    }

    private static void RefuseForeignOptions(OptionValues options, ModelDefinition chosen, ModelCatalog models)
    {
        foreach (string name in options.All.Keys)
        {
            if (!Includes(JobOptions.Common, name) && !Includes(chosen.Options, name))
            {
                string[] owners = [.. models.All.Where(model => Includes(model.Options, name)).Select(model => model.Name)];
                throw CredibilityException.Usage($"The {chosen.Name} model does not use --{name}. Leave it out"
                    + (owners.Length > 0 ? $", or choose --model {string.Join(" or ", owners)}." : "."));
            }
        }
    }

    private static bool Includes(IReadOnlyList<OptionSpec> specs, string name) => specs.Any(spec => spec.Name == name);

    private static void RefuseWhatNeedsRisks(OptionValues options)
    {
        if (LimitOptions.All.FirstOrDefault(options.Has) is { } limit)
        {
            throw CredibilityException.Usage(
                $"{limit} works on the premiums of risks, and a job without {JobOptions.Levels} has none. "
                + $"Name the risks with {JobOptions.Levels}, or leave {limit} out.");
        }

        if (options.Has(JobOptions.SumPeriods))
        {
            throw CredibilityException.Usage(
                $"{JobOptions.SumPeriods} adds up the rows of each risk, and a job without {JobOptions.Levels} has no risks. "
                + $"Name them with {JobOptions.Levels}, or add the rows up in the input.");
        }
    }

    private static void RefuseEmptyValues(OptionValues options)
    {
        foreach ((string name, IReadOnlyList<string> values) in options.All)
        {
            if (values.Any(string.IsNullOrWhiteSpace) && !(name == "delimiter" && values is [[_]]))
            {
                throw CredibilityException.Usage($"--{name} has an empty value in '{string.Join(',', values)}'.");
            }
        }
    }

    private static void Require(OptionValues options, OptionSpec option, OptionSpec needed)
    {
        if (options.Has(option) && !options.Has(needed))
        {
            throw CredibilityException.Usage($"{option} needs {needed} {needed.Value}.");
        }
    }
}
