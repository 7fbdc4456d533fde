using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.Contracts;
using static Credibility.Core.Contracts.Refusals;
using static Credibility.Models.Excess.ExcessOptions;

namespace Credibility.Models.Excess;

internal enum Rule
{
    Counts,
    Amounts,
    AllClaims,
    Exact,
}

/// <summary>A term of the treaties: one number for all, or else a column of the exposures.</summary>
internal sealed record Term(OptionSpec Option, double Constant, string? Column);

/// <summary>The checked settings of an excess-of-loss job.</summary>
internal sealed class ExcessSettings
{
    private static readonly string[] s_rules = ["counts", "amounts", "all-claims", "exact"];
    private static readonly string[] s_severities = ["exponential", "pareto", "lognormal"];

    private readonly ModelSettings _job;

    /// <exception cref="CredibilityException">The options do not describe treaties that can be rated.</exception>
    public ExcessSettings(ModelSettings job)
    {
        _job = job;
        RefuseCommonOptions();
        ExposuresPath = job.Options.Text(Exposures) ?? throw Missing(Exposures);
        (YearsColumn, ClaimsColumn) = (Column(Years), UsesClaims() ? Column(Claims) : null);
        CaptureLevel = Number(Capture);
        Refuse(CaptureLevel < 0, $"{Capture} cannot be negative. Give 0 if the input has every claim.");
        Terms = [ReadTerm(Retention, null), ReadTerm(Limit, double.PositiveInfinity), ReadTerm(ForecastYears, 1)];
        Refuse(
            Terms[0].Constant < CaptureLevel,
            $"{Retention} is below {Capture}, so the treaty would pay for claims that were not seen. Raise it.");
        foreach (Term term in Terms[1..])
        {
            Refuse(term.Constant <= 0, $"{term.Option} needs a number above 0, or a column of {Exposures}.");
        }

        ChosenRules = ReadRules();
        (Shape, Rate) = (Positive(FrequencyShape), Positive(FrequencyRate));
        Law = ReadSeverity();
    }

    /// <summary>Every number and choice that was read, as <c>parameters.json</c> keeps it.</summary>
    public JsonObject Parameters { get; } = [];

    public string ExposuresPath { get; }

    public string? YearsColumn { get; }

    public string? ClaimsColumn { get; }

    public double CaptureLevel { get; }

    /// <summary>The retention, the limit and the forecast years.</summary>
    public Term[] Terms { get; }

    public Rule[] ChosenRules { get; }

    /// <summary>Of the gamma prior of the claims a year.</summary>
    public double Shape { get; }

    /// <summary>Of the same.</summary>
    public double Rate { get; }

    public ISeverity Law { get; }

    /// <summary>Whether a rule is linear in the amounts, which takes their second moments.</summary>
    public bool WeighsAmounts => ChosenRules.Contains(Rule.Amounts) || ChosenRules.Contains(Rule.AllClaims);

    private static CredibilityException Missing(OptionSpec option) =>
        CredibilityException.Usage($"The excess model needs {option} {option.Value}. {option.Help}");

    private void RefuseCommonOptions()
    {
        Refuse(_job.Measures.Count != 1, "The excess model takes one column for --loss: the amount of each claim.");
        (string Name, string Cure)[] unused =
        [
            ("ratio", "Name the claims' amounts with --loss."),
            ("weight", $"A row of the input is one claim, and {Years} names the exposure."),
            ("prior", "Its priors are gamma or normal laws, which options of their own give."),
            ("cap", $"It needs the claims in full; {Limit} limits what the treaty pays."),
            ("sum-periods", "It needs each claim by itself."),
        ];
        foreach ((string name, string cure) in unused)
        {
            Refuse(_job.Options.Has(name), $"The excess model does not use --{name}. {cure}");
        }
    }

    private double Number(OptionSpec option, double? otherwise = null)
    {
        double number = GivenParameter.Find(_job, option) is { } entry
            ? entry.GivenNumber()
            : otherwise ?? throw Missing(option);
        Parameters[GivenParameter.KeyOf(option)] = number;
        return number;
    }

    private double Positive(OptionSpec option, double? otherwise = null) => Number(option, otherwise) is > 0 and double number
        ? number
        : throw CredibilityException.Usage($"{option} needs a number above 0.");

    /// <summary>The parameters keep the column, since the same priors give other premiums without it.</summary>
    private string? Column(OptionSpec option)
    {
        string? name = GivenParameter.Find(_job, option)?.Text;
        if (name is not null)
        {
            Parameters[GivenParameter.KeyOf(option)] = name;
        }

        return name;
    }

    /// <summary>False where the job's own rules leave the parameters' column of claims without a use.</summary>
    private bool UsesClaims() => _job.Options.Has(Claims) || !_job.Options.Has(Rules)
        || GivenParameter.FromOption(_job, Rules).Any(entry => (Rule)entry.Choice(s_rules) >= Rule.AllClaims);

    private Term ReadTerm(OptionSpec option, double? otherwise)
    {
        if (GivenParameter.Find(_job, option) is not { } entry)
        {
            return new Term(option, otherwise ?? throw Missing(option), null);
        }

        if (entry.IsNumber())
        {
            return new Term(option, Number(option), null);
        }

        Parameters[GivenParameter.KeyOf(option)] = entry.Text;
        return new Term(option, double.NaN, entry.Text);
    }

    private Rule[] ReadRules()
    {
        GivenParameter[] given = _job.Options.Has(Rules)
            ? GivenParameter.FromOption(_job, Rules)
            : [.. GivenParameter.Find(_job, Rules) is { } kept ? kept.Text.Split(',').Select(text => kept with { Text = text }) : []];
        Rule[] rules = given.Length > 0
            ? [.. given.Select(entry => (Rule)entry.Choice(s_rules)).Distinct().Order()]
            : [.. Enum.GetValues<Rule>().Where(rule => rule != Rule.AllClaims || ClaimsColumn is not null)];
        Refuse(
            rules.Contains(Rule.AllClaims) && ClaimsColumn is null,
            $"The rule all-claims needs {Claims} COL, the count of all claims in {Exposures}.");
        Refuse(
            rules[^1] < Rule.AllClaims && ClaimsColumn is not null,
            $"Only the rules all-claims and exact use {Claims}. Add one of them to {Rules}, or leave it out.");
        Parameters[GivenParameter.KeyOf(Rules)] = string.Join(',', rules.Select(rule => s_rules[(int)rule]));
        return rules;
    }

    private ISeverity ReadSeverity()
    {
        string name = s_severities[(GivenParameter.Find(_job, Severity) ?? throw Missing(Severity)).Choice(s_severities)];
        Parameters[GivenParameter.KeyOf(Severity)] = name;
        double least = name == "pareto" ? Positive(ParetoScale, CaptureLevel) : 0;
        Refuse(least > CaptureLevel, $"{ParetoScale} is the least claim, so it cannot be above {Capture}.");
        Refuse(
            least == CaptureLevel && ClaimsColumn is not null,
            $"With these settings every claim is above {Capture}, so {Claims} has nothing to add. Leave it out, or "
            + (name == "pareto" ? $"give a {ParetoScale} below {Capture}." : $"raise {Capture}."));
        ISeverity law = name == "lognormal"
            ? new LognormalSeverity(Number(LocationMean), Positive(LocationSd), Positive(Sigma), CaptureLevel)
            : ReadGammaSeverity(least);
        foreach (OptionSpec option in OfSeverities.Where(_job.Options.Has))
        {
            Refuse(!Parameters.ContainsKey(GivenParameter.KeyOf(option)), $"The {name} severity does not use {option}. Leave it out.");
        }

        return law;
    }

    /// <summary>The Pareto from a least claim above 0, or else the exponential.</summary>
    private ISeverity ReadGammaSeverity(double least)
    {
        var prior = new GammaPrior(Positive(SeverityShape), Positive(SeverityRate), Number(SeverityCutoff, 0));
        Refuse(prior.Cutoff < 0, $"{SeverityCutoff} cannot be negative.");
        int moments = WeighsAmounts ? 2 : double.IsPositiveInfinity(Terms[1].Constant) ? 1 : 0;
        bool finite = moments == 0 || (least > 0 ? prior.Cutoff > moments : prior.Shape > moments || prior.Cutoff > 0);
        string cure = $"Give {(least > 0 ? SeverityCutoff : SeverityShape)} a value above {moments}";
        Refuse(!finite, WeighsAmounts
            ? "Under this prior a claim's variance is infinite, and the rules amounts and all-claims need it, limit or no "
                + $"limit. {cure}, or choose {Rules} counts,exact."
            : $"Under this prior a claim's mean is infinite, and so is the cost of a treaty without a limit. {cure}, "
                + $"or give a {Limit}.");
        return least > 0 ? new ParetoSeverity(prior, least, CaptureLevel) : new ExponentialSeverity(prior, CaptureLevel, moments);
    }
}
