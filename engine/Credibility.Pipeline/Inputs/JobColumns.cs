using Credibility.Core.Contracts;
using Credibility.Core.Statistics;
using Credibility.IO.Tables;
using Credibility.IO.Wide;
using Credibility.Pipeline.Jobs;

namespace Credibility.Pipeline.Inputs;

/// <param name="Name">As the job spells it.</param>
/// <param name="Option">The option that named it.</param>
/// <param name="AllowDates">Whether dates count as numbers.</param>
internal sealed record JobColumn(string Name, string Option, bool AllowDates = false)
{
    /// <summary>The number that it reads as in the files of the first input; null if they have the column.</summary>
    public double? InFirst { get; init; }

    /// <summary>The same for the files of a second input.</summary>
    public double? InSecond { get; init; }

    /// <summary>The number that it reads as in a file that lacks it; null if that is an error.</summary>
    public double? IfAbsent { get; init; }

    /// <summary>What to add to the error if no file has it.</summary>
    public string? Advice { get; init; }

    /// <summary>The columns whose sum it is, in a file that has none of its whole name. Empty if it is no sum.</summary>
    public string[] Parts =>
        Option == "--loss" && Name.Split('+', StringSplitOptions.TrimEntries) is [_, _, ..] parts && !parts.Contains("")
            ? parts
            : [];

    /// <summary>Its name, and those of its parts.</summary>
    public string[] Names => [Name, .. Parts];

    public double? Constant(bool isSecond) => isSecond ? InSecond : InFirst;
}

/// <summary>An extra column whose numbers are made from columns that are read as keys.</summary>
/// <param name="Name">Of all its factors together.</param>
/// <param name="Extra">Its place among the extras.</param>
/// <param name="Factors">The columns that are read.</param>
internal sealed record CategoricalColumn(string Name, int Extra, IReadOnlyList<JobColumn> Factors);

/// <summary>The columns that a job reads, and where each lies among a batch's number columns.</summary>
internal sealed class JobColumns
{
    private readonly List<JobColumn> _numbers = [];
    private readonly List<CategoricalColumn> _categorical = [];

    public JobColumns(RatingJob job)
    {
        string? ofKey = job.RowsAsRead is null ? null : PolicyOptions.KeyAdvice;
        Keys = [.. job.Settings.Levels.Select(name => new JobColumn(name, "--levels") { Advice = ofKey })];
        Second = job.Model.Rows.Second;
        RowShape read = job.RowsAsRead ?? job.Rows;
        string? advice = job.Settings.Parameters is null ? null : ParametersFile.PredictAdvice;
        Weights = [.. job.Settings.Weights.Select(name => Read(new(name, "--weight") { InSecond = 1, Advice = advice }))];
        string measureOption = job.MeasuresAreLosses ? "--loss" : "--ratio";
        Measures = [.. job.Settings.Measures.Select(name => Read(new(name, measureOption) { InSecond = 0, Advice = advice }))];
        LacksWeight = job.MeasuresAreLosses && Weights.Length == 0 && job.Prior is null
            && job.Model is { TakesWeights: true, Panel: not Panel.None };
        string? ofCommas = job.Tariffs is [string only] && only.Contains(',') ? TariffColumns.Advice : null;
        Tariffs = [.. job.Tariffs.Select(name => Read(new(name, "--prior") { InSecond = 1, Advice = ofCommas }))];
        Cap = job.Cap?.Column is { } caps ? Read(new JobColumn(caps, "--cap") { InSecond = 1 }) : null;
        PeriodExtra = job.Period is null ? null : read.ExtraNamed(job.Period);
        Extras = new int[read.Extras.Count];
        foreach (int extra in read.ExtrasWhere(extra => !extra.IsCategorical))
        {
            Extras[extra] = Read(ColumnOf(read.Extras[extra], isPeriod: extra == PeriodExtra));
        }

        Trends = job.Restatement?.Trends == true;
        ModelExtras = job.Model.Rows.Extras.Count;
        if (job.Period is not null)
        {
            Period = PeriodExtra is int extra ? Extras[extra] : Read(new JobColumn(job.Period, "--period", AllowDates: true));
            TalliedPeriod = PeriodExtra is null && job.Window is null ? Period : null;
        }

        foreach (int extra in read.ExtrasWhere(extra => extra.IsCategorical))
        {
            ExtraColumn column = read.Extras[extra];
            Extras[extra] = _numbers.Count + _categorical.Count;
            _categorical.Add(new(column.Name, extra, [.. column.Factors.Select(name => new JobColumn(name, column.Option))]));
        }

        Criteria = job.Criteria;
        Comparisons = [.. Criteria.OfType<WhereCriterion>()];
        SkipsInvalid = job.SkipInvalid;
        Factors =
        [
            .. _categorical.SelectMany(column => column.Factors),
            .. Criteria.OfType<ValueCriterion>().Select(criterion => new JobColumn(criterion.Column, criterion.Option)),
        ];
        string[] keyNames = [.. Keys.Concat(Factors).Select(column => column.Name)];
        string[] numberNames = [.. _numbers.SelectMany(column => column.Names)];
        string[] ofSums = [.. _numbers.Where(column => column.Parts.Length > 0).SelectMany(column => column.Names)];
        string[] compared = [.. Comparisons.Select(comparison => comparison.Column)];
        string[] asText = [.. Comparisons.Where(each => each.Values.All(value => value.IsOnlyText)).Select(each => each.Column)];
        Reading = job.Reading with
        {
            Wanted = [.. keyNames, .. numberNames, .. compared],
            Bounded = job.Window is null || job.Period is null ? compared : [job.Period, .. compared],
            OnlyKeys = [.. keyNames.Concat(asText).Where(name => !numberNames.Contains(name))],
            Optional = [.. ofSums, .. _numbers.Where(column => column.IfAbsent is not null)
                .Select(column => column.Name), .. Second is null ? [] : compared],
        };
        string[] measureNames = [.. Measures.SelectMany(measure => _numbers[measure].Names)];
        Wide = new WideNames(job.Settings.Levels, numberNames, measureNames, job.Period);
    }

    public ReadOptions Reading { get; }

    public WideNames Wide { get; }

    public SecondInput? Second { get; }

    public IReadOnlyList<JobColumn> Keys { get; }

    /// <summary>Those that are read. In a batch, a column for each of the <see cref="Categorical"/> follows them.</summary>
    public IReadOnlyList<JobColumn> Numbers => _numbers;

    public IReadOnlyList<CategoricalColumn> Categorical => _categorical;

    public IReadOnlyList<RowCriterion> Criteria { get; }

    /// <summary>The criteria of <c>--where</c>. Their columns are not among the <see cref="Factors"/>.</summary>
    public IReadOnlyList<WhereCriterion> Comparisons { get; }

    public bool SkipsInvalid { get; }

    /// <summary>Those of each categorical column in turn, then the columns that the criteria test.</summary>
    public IReadOnlyList<JobColumn> Factors { get; }

    /// <summary>Empty if every row weighs 1.</summary>
    public int[] Weights { get; }

    public int[] Measures { get; }

    /// <summary>None, one, or one for each measure.</summary>
    public int[] Tariffs { get; }

    public int? Cap { get; }

    public int? Period { get; }

    /// <summary>The same, if only the totals by period need it. No value in it may then stop a run.</summary>
    public int? TalliedPeriod { get; }

    public int[] Extras { get; }

    /// <summary>How many of the extras are the model's. One more is the period, if only the adding up of rows needs it.</summary>
    public int ModelExtras { get; }

    /// <summary>The period's place among the extras, if the rows have it.</summary>
    public int? PeriodExtra { get; }

    /// <summary>Whether the job rates amounts as they are, though its model could rate them per unit of a weight.</summary>
    public bool LacksWeight { get; }

    /// <summary>Whether the job has a trend, which needs a unit for periods that are numbers too.</summary>
    public bool Trends { get; }

    /// <summary>The column behind one of the model's weights; null if every row weighs 1.</summary>
    public int? WeightOf(int slot) => Weights.Length == 0 ? null : Weights[Math.Min(slot, Weights.Length - 1)];

    public int? TariffOf(int measure) => Tariffs.Length == 0 ? null : Tariffs[Math.Min(measure, Tariffs.Length - 1)];

    /// <summary>Whether any premium depends on the column.</summary>
    public bool Decides(JobColumn column) => TalliedPeriod is not int period || column != _numbers[period];

    /// <summary>
    /// The files of a second input have no factors. Their key stands in for each, so that all batches are alike.
    /// </summary>
    public IReadOnlyList<JobColumn> FactorsOf(bool isSecond) =>
        isSecond && Keys.Count > 0 ? [.. Factors.Select(_ => Keys[0])] : Factors;

    /// <summary>How to read a file of one of two inputs: it is searched only for the columns that it must have.</summary>
    public ReadOptions ReadingOf(bool isSecond) => Second is null ? Reading : Reading with
    {
        Wanted =
        [
            .. Keys.Concat(FactorsOf(isSecond)).Concat(_numbers).Where(own => own.Constant(isSecond) is null).SelectMany(
                own => own.Names),
            .. Comparisons.Select(comparison => comparison.Column),
        ],
    };

    private static JobColumn ColumnOf(ExtraColumn extra, bool isPeriod)
    {
        var column = new JobColumn(extra.Name, extra.Option) { IfAbsent = extra.IfAbsent };
        if (isPeriod)
        {
            // The files of both inputs have it.
            return column with { AllowDates = true };
        }

        return extra.Source switch
        {
            ColumnSource.InputMarker => column with { InFirst = 0, InSecond = 1 },
            ColumnSource.SecondInput => column with { AllowDates = extra.IsTime, InFirst = 0 },
            _ => column with { AllowDates = true, InSecond = 0 },
        };
    }

    private int Read(JobColumn column)
    {
        _numbers.Add(column);
        return _numbers.Count - 1;
    }
}
