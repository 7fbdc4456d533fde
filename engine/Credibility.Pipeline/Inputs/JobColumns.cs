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

    public double? Constant(bool isSecond) => isSecond ? InSecond : InFirst;
}

/// <summary>The columns that a job reads, and where each lies among a batch's number columns.</summary>
internal sealed class JobColumns
{
    private readonly List<JobColumn> _numbers = [];

    public JobColumns(RatingJob job)
    {
        Keys = [.. job.Settings.Levels.Select(name => new JobColumn(name, "--levels"))];
        Second = job.Model.Rows.Second;
        Weights = [.. job.Settings.Weights.Select(name => Read(new JobColumn(name, "--weight") { InSecond = 1 }))];
        string measureOption = job.MeasuresAreLosses ? "--loss" : "--ratio";
        Measures = [.. job.Settings.Measures.Select(name => Read(new JobColumn(name, measureOption) { InSecond = 0 }))];
        LacksWeight = job.MeasuresAreLosses && Weights.Length == 0 && job.Prior is null
            && job.Model is { TakesWeights: true, Panel: not Panel.None };
        Tariff = job.Prior is null ? null : Read(new JobColumn(job.Prior, "--prior") { InSecond = 1 });
        Cap = job.Cap?.Column is { } caps ? Read(new JobColumn(caps, "--cap") { InSecond = 1 }) : null;
        PeriodExtra = job.Period is null ? null : job.Rows.ExtraNamed(job.Period);
        Extras = [.. job.Rows.Extras.Select((extra, place) => Read(ColumnOf(extra, isPeriod: place == PeriodExtra)))];
        ModelExtras = job.Model.Rows.Extras.Count;
        if (job.Period is not null)
        {
            Period = PeriodExtra is int extra ? Extras[extra] : Read(new JobColumn(job.Period, "--period", AllowDates: true));
            TalliedPeriod = PeriodExtra is null && job.Window is null ? Period : null;
        }

        Reading = job.Reading with { Wanted = [.. Keys.Concat(_numbers).Select(column => column.Name)] };
        Wide = new WideNames(job.Settings.Levels, [.. _numbers.Select(column => column.Name)], job.Settings.Measures, job.Period);
        IEnumerable<string> unparsed = Keys.Select(column => column.Name);
        Reading = Reading with { OnlyKeys = [.. unparsed.Where(name => !_numbers.Exists(number => number.Name == name))] };
    }

    public ReadOptions Reading { get; }

    public WideNames Wide { get; }

    public SecondInput? Second { get; }

    public IReadOnlyList<JobColumn> Keys { get; }

    public IReadOnlyList<JobColumn> Numbers => _numbers;

    /// <summary>Empty if every row weighs 1.</summary>
    public int[] Weights { get; }

    public int[] Measures { get; }

    public int? Tariff { get; }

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

    /// <summary>Whether any premium depends on the column.</summary>
    public bool Decides(JobColumn column) => TalliedPeriod is not int period || column != _numbers[period];

    /// <summary>How to read a file of one of two inputs: it is searched only for the columns that it must have.</summary>
    public ReadOptions ReadingOf(bool isSecond) => Second is null ? Reading : Reading with
    {
        Wanted = [.. Keys.Concat(_numbers).Where(own => own.Constant(isSecond) is null).Select(own => own.Name)],
    };

    private static JobColumn ColumnOf(ExtraColumn extra, bool isPeriod)
    {
        var column = new JobColumn(extra.Name, extra.Option);
        if (isPeriod)
        {
            // The files of both inputs have it.
            return column with { AllowDates = true };
        }

        return extra.Source switch
        {
            ColumnSource.InputMarker => column with { InFirst = 0, InSecond = 1 },
            ColumnSource.SecondInput => column with { InFirst = 0 },
            _ => column with { AllowDates = true, InSecond = 0 },
        };
    }

    private int Read(JobColumn column)
    {
        _numbers.Add(column);
        return _numbers.Count - 1;
    }
}
