using Credibility.Core.Contracts;

namespace Credibility.Pipeline.Jobs;

/// <summary>The options that every job takes, whichever its model.</summary>
internal static class JobOptions
{
    public static readonly OptionSpec Model = new("model", "NAME", "The model; hierarchical by default.");

    public static readonly OptionSpec Levels = new(
        "levels", "A,B,C", "The key columns, coarsest first. The last one names the risks.", IsList: true);

    public static readonly OptionSpec Ratio = new("ratio", "COL", "The observation, as a ratio.", IsList: true);

    public static readonly OptionSpec Loss = new(
        "loss", "COL", "The observation, as an amount to divide by the weight. a+b is the sum of two columns.", IsList: true);

    public static readonly OptionSpec Weight = new("weight", "COL", "The exposure; 1 for each row if left out.", IsList: true);

    public static readonly OptionSpec Period = new(
        "period", "COL", "The period: a number, a date, or a spelling such as 2024Q1 or 2024-03.");

    public static readonly OptionSpec PeriodUnit = new(
        "period-unit",
        "UNIT",
        "One period of dates: year, half, quarter, month or day. By default the dates decide.");

    public static readonly OptionSpec SumPeriods = new(
        "sum-periods", null, "Add up the rows of one risk and period first, where they are transactions.");

    public static readonly OptionSpec From = new("from", "PERIOD", "The first period to use.");

    public static readonly OptionSpec To = new("to", "PERIOD", "The last period to use.");

    public static readonly OptionSpec Prior = new(
        "prior", "COL", "The tariff's expected ratio, or one for each measure. The premium becomes a factor on it.");

    public static readonly OptionSpec Power = new(
        "power", "P", "A row's variance grows with this power of the tariff; 1 by default.");

    public static readonly OptionSpec Parameters = new(
        "parameters", "FILE", "Rate on the parameters in a parameters.json; those it lacks are estimated.", IsPath: true);

    public static readonly OptionSpec OnInvalid = new(
        "on-invalid", "fail|skip", "Stop at the first invalid row (the default), or list such rows and go on.");

    public static readonly OptionSpec MissingAsZero = new(
        "missing-as-zero", null, "Read a missing observation on a positive weight as 0.");

    public static readonly OptionSpec Out = new(
        "out", "DIR", "The results' folder or s3:// or az:// prefix, or NAME.xlsx for only a workbook.", IsPath: true)
    {
        Uploads = true,
    };

    public static readonly OptionSpec Format = new(
        "format", "parquet|csv|xlsx", "The format of the results; parquet by default. xlsx adds the workbook results.xlsx.");

    public static readonly OptionSpec Compression = new(
        "compression", "none|snappy|zstd", "Compress Parquet files, which takes longer; none by default.");

    public static readonly OptionSpec Title = new("title", "TEXT", "The title of the report; by default it says what was rated.");

    public static readonly OptionSpec NoSync = new(
        "no-sync", null, "Do not wait for the results to reach the disk. A power cut may then lose them.");

    public static readonly OptionSpec Threads = new(
        "threads", "N", "By default, as many as the machine, container or scheduler grants.");

    public static readonly OptionSpec Memory = new(
        "memory", "SIZE", "A budget such as 2GB, beyond which risks go to disk. By default, most of what is granted.");

    public static readonly OptionSpec Temp = new(
        "temp", "DIR", "The folder for what does not fit the budget; the system's by default.", IsPath: true);

    public static readonly OptionSpec Log = new(
        "log", "text|json", "With json, each line of standard error is one object: time, level, run, code and message.");

    public static readonly OptionSpec State = new(
        "state", "DIR", "Keep the statistics here, so that the next run reads only new files.", IsPath: true);

    public static IReadOnlyList<OptionSpec> Common { get; } =
    [
        Model, Levels, Ratio, Loss, Weight, Period, PeriodUnit, SumPeriods, From, To,
        MovingWindow.LastOption, MovingWindow.SkipOption, WhereCriterion.Option,
        Prior, Power, Parameters, OnInvalid,
        MissingAsZero, Out, Format, Compression, NoSync, Threads, Memory, Temp, Log, State, LossCap.Option, LossCap.LoadOption,
        Title, .. FindingPolicy.Options, .. LimitOptions.All, .. ReadingOptions.All, .. RestatementOptions.All,
        .. PolicyOptions.All,
    ];

    /// <summary>The common options and those of all models. A name that several models share occurs once for each.</summary>
    public static IEnumerable<OptionSpec> All(ModelCatalog models) =>
        Common.Concat(models.All.SelectMany(model => model.Options));
}
