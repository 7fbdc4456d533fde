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
        Weights = [.. job.Settings.Weights.Select(name => Read(new JobColumn(name, "--weight")))];
        Measures = [.. job.Settings.Measures.Select(
            name => Read(new JobColumn(name, job.MeasuresAreLosses ? "--loss" : "--ratio")))];
        LacksWeight = job.MeasuresAreLosses && Weights.Length == 0 && job.Prior is null
            && job.Model is { TakesWeights: true, Panel: not Panel.None };
        Tariff = job.Prior is null ? null : Read(new JobColumn(job.Prior, "--prior"));
        Cap = job.Cap?.Column is { } caps ? Read(new JobColumn(caps, "--cap")) : null;
        IReadOnlyList<ExtraColumn> extras = job.Rows.Extras;
        Extras = [.. extras.Select(extra => Read(new JobColumn(extra.Name, extra.Option, AllowDates: true)))];
        ClaimsExtra = job.Rows.ClaimsExtra;
        ModelExtras = job.Model.Rows.Extras.Count;
        if (job.Period is not null)
        {
            var period = new JobColumn(job.Period, "--period", AllowDates: true);
            PeriodExtra = job.Rows.ExtraNamed(job.Period);
            Period = PeriodExtra is int extra ? Extras[extra] : Read(period);
            TalliedPeriod = PeriodExtra is null && job.Window is null ? Period : null;
        }

        Second = job.Model.Rows.Second;
        if (Second is not null)
        {
            ShareOut(Second);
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

    /// <summary>The claim count's place among the extras, if the rows have one.</summary>
    public int? ClaimsExtra { get; }

    /// <summary>Whether the job rates amounts as they are, though its model could rate them per unit of a weight.</summary>
    public bool LacksWeight { get; }

    /// <summary>Whether any premium depends on the column.</summary>
    public bool Decides(JobColumn column) => TalliedPeriod is not int period || column != _numbers[period];

    /// <summary>How to read a file of one of two inputs: it is searched only for the columns that it must have.</summary>
    public ReadOptions ReadingOf(bool isSecond) => Second is null ? Reading : Reading with
    {
        Wanted = [.. Keys.Concat(_numbers).Where(own => own.Constant(isSecond) is null).Select(own => own.Name)],
    };

    private void ShareOut(SecondInput second)
    {
        for (int column = 0; column < _numbers.Count; column++)
        {
            int extra = Array.IndexOf(Extras, column);
            _numbers[column] = column == Period ? _numbers[column]
                : extra == second.Marker ? _numbers[column] with { AllowDates = false, InFirst = 0, InSecond = 1 }
                : second.Extras.Contains(extra) ? _numbers[column] with { AllowDates = false, InFirst = 0 }
                : _numbers[column] with { InSecond = Measures.Contains(column) || extra >= 0 ? 0 : 1 };
        }
    }

    private int Read(JobColumn column)
    {
        _numbers.Add(column);
        return _numbers.Count - 1;
    }
}
