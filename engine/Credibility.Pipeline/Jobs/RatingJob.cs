using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Statistics;
using Credibility.IO.Discovery;
using Credibility.IO.Formats.Arrays;
using Credibility.IO.Storage;
using Credibility.IO.Tables;

namespace Credibility.Pipeline.Jobs;

/// <summary>A job whose options have been checked, as far as that is possible without its input.</summary>
internal sealed record RatingJob
{
    /// <summary>Files, folders and globs.</summary>
    public required IReadOnlyList<string> Inputs { get; init; }

    /// <summary>The book, where it is in memory. The inputs then only name it.</summary>
    public IReadOnlyList<ArrayColumn>? Arrays { get; init; }

    public required ModelDefinition Definition { get; init; }

    public string ModelName => Definition.Name;

    public required IModel Model { get; init; }

    /// <summary>
    /// The rows as they are scanned. They are the model's, unless periods are summed: then its weights and the measures as
    /// amounts, which all count as weights here, then any tariffs, then its extras and the period.
    /// </summary>
    public required RowShape Rows { get; init; }

    /// <summary>The columns to read, where they are not those of <see cref="Rows"/>.</summary>
    public RowShape? RowsAsRead { get; init; }

    /// <summary>Null if the inputs are rated as they are.</summary>
    public PolicyTerms? Policies { get; init; }

    /// <summary>The rows that were made from the policies. They then take the place of the inputs.</summary>
    public PreparedBook? Prepared { get; private init; }

    public bool NeedsPreparing => Policies is not null && Prepared is null;

    /// <summary>What is kept of a risk during the scan: the model's statistics, or the rows that are to be summed.</summary>
    public required IRiskStatistics Statistics { get; init; }

    public bool SumsPeriods { get; init; }

    /// <summary>Where the period is in a scanned row, if it is.</summary>
    public int? PeriodPlace => Period is null ? null : Rows.Weights + Rows.Measures + Rows.ExtraNamed(Period);

    /// <summary>The columns that the job names, and all its options as the user spelt them.</summary>
    public required ModelSettings Settings { get; init; }

    /// <summary>If not, the rows are grouped into cells by their extra columns, and there are no premiums.</summary>
    public bool HasLevels => Settings.Levels.Count > 0;

    /// <summary>The measures are amounts to divide by the weight, not ratios.</summary>
    public bool MeasuresAreLosses { get; init; }

    /// <summary>The tariff's column, or those of the measures with commas between them.</summary>
    public string? Prior { get; init; }

    /// <summary>The same columns one by one.</summary>
    public IReadOnlyList<string> Tariffs => Prior is null ? [] : Settings.Tariffs;

    public LossCap? Cap { get; init; }

    /// <summary>Null without <c>--adjust</c> and <c>--trend</c>.</summary>
    public Restatement? Restatement { get; init; }

    public string? Period { get; init; }

    public PeriodWindow? Window { get; init; }

    /// <summary>Of <c>--last</c> and <c>--skip-latest</c>. Once it is settled, <see cref="Window"/> has its ends.</summary>
    public MovingWindow? Moving { get; init; }

    /// <summary>A row is used only if it meets all of these. A state and a plan record only those of --where.</summary>
    public IReadOnlyList<RowCriterion> Criteria { get; init; } = [];

    /// <summary>Null if the dates are to decide.</summary>
    public PeriodUnit? PeriodUnit { get; init; }

    public ReadOptions Reading { get; init; } = ReadOptions.Detect;

    public bool SkipInvalid { get; init; }

    public bool MissingAsZero { get; init; }

    public LimitRules Limits { get; init; } = LimitRules.None;

    public string? Out { get; init; }

    /// <summary>Null until the job is run, unless its caller has a log that names the run.</summary>
    public RunIdentity? Run { get; init; }

    /// <summary>Takes a copy of each table of results, whether or not there is a folder for them.</summary>
    public KeptTables? Kept { get; init; }

    public OutputFormat Format { get; init; }

    /// <summary>Whether results and state are forced to the disk before they replace the earlier ones.</summary>
    public bool Syncs { get; init; } = true;

    public FindingPolicy Policy { get; init; } = FindingPolicy.Default;

    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>The budget, in bytes.</summary>
    public required long Memory { get; init; }

    /// <summary>The folder for what does not fit the budget; null for the system's.</summary>
    public string? Temp { get; init; }

    /// <summary>The folder that keeps the statistics from run to run.</summary>
    public string? State { get; init; }

    /// <summary>Whether each of an option's values was given by itself, so that commas cannot join them.</summary>
    public bool Repeats(string option) =>
        Definition.Options.Concat(JobOptions.Common).Any(spec => spec.IsRepeated && spec.Name == option);

    /// <summary>A model's rows as they are scanned where periods are summed.</summary>
    public static RowShape Transactions(RowShape rows, ModelSettings settings) =>
        new(rows.Weights + rows.Measures, settings.TariffPower is null ? 0 : rows.Tariffs)
        {
            Extras = rows.ExtraNamed(settings.Period!) is null
                ? [.. rows.Extras, new ExtraColumn(settings.Period!, JobOptions.Period.ToString())]
                : rows.Extras,
        };

    /// <summary>The same job on the rows that were made for it. What concerns reading its inputs has been done.</summary>
    public RatingJob Over(PreparedBook prepared)
    {
        bool risksArePolicies = Settings.Levels.Contains(Policies!.Key);
        bool sums = SumsPeriods || (HasLevels && Policies.AddsUp && (prepared.HasRepeats || !risksArePolicies));
        RowShape rows = sums ? Transactions(Model.Rows, Settings) : Model.Rows;
        return this with
        {
            Prepared = prepared,
            SumsPeriods = sums,
            Rows = rows,
            Statistics = sums ? new History(rows) : Model.Statistics,
            Criteria = [],
            Reading = ReadOptions.Detect,
            State = null,
        };
    }

    /// <summary>The same job with its moving window settled.</summary>
    public RatingJob Within(MovingWindow settled)
    {
        PeriodWindow window = settled.Ends is null ? Window! : Window!.At(settled.Ends);
        return this with { Moving = settled, Window = window, Prepared = Prepared?.CheckedIn(window) };
    }

    /// <summary>The files of the inputs, then those of any second input.</summary>
    public IReadOnlyList<InputPath> FindFiles()
    {
        if (Prepared is not null)
        {
            return InputPaths.Find([Prepared.RowsFolder]);
        }

        IReadOnlyList<InputPath> first =
            Arrays is null ? InputPaths.Find(Inputs, Reading) : [new(Inputs[0], []) { Arrays = Arrays }];
        if ((Policies?.Claims ?? Model.Rows.Second) is not { } input)
        {
            return first;
        }

        IReadOnlyList<InputPath> second = InputPaths.Find(input.Paths, Reading with { TableVersion = null });
        HashSet<string?> taken = [.. first.Select(file => Storages.Resolve(file.Path))];
        return second.FirstOrDefault(file => taken.Contains(Storages.Resolve(file.Path))) is { } both
            ? throw CredibilityException.Usage(
                $"{both.Path} is both an input and a file of {input.Option}. Keep the two kinds of file apart.")
            : [.. first, .. second.Select(file => file with { IsSecond = true })];
    }
}
