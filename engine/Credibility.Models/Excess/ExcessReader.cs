using Credibility.Core;
using Credibility.Core.Contracts;
using static Credibility.Core.Contracts.Refusals;
using static Credibility.Models.Excess.ExcessOptions;

namespace Credibility.Models.Excess;

/// <summary>Reads and checks the options of an excess-of-loss job.</summary>
internal sealed class ExcessReader
{
    private static readonly string[] s_rules = ["straub", "counts", "amounts", "all-claims", "exact"];
    private static readonly string[] s_severities = ["exponential", "pareto", "lognormal"];

    private readonly ModelSettings _job;
    private readonly List<StatedParameter> _stated = [];
    private string? _claims;
    private double _capture;

    private ExcessReader(ModelSettings job) => _job = job;

    /// <exception cref="CredibilityException">The options do not describe treaties that can be rated.</exception>
    public static ExcessSettings Read(ModelSettings job) => new ExcessReader(job).Read();

    /// <summary>How many of a claim's moments must be finite.</summary>
    private static int MomentsNeeded(Rule[] rules, Term limit)
    {
        if (ExcessSettings.AnyWeighsAmounts(rules))
        {
            return 2;
        }

        return double.IsPositiveInfinity(limit.Constant) ? 1 : 0;
    }

    private static CredibilityException Missing(OptionSpec option) =>
        CredibilityException.Usage($"The excess model needs {option} {option.Value}. {option.Help}");

    private ExcessSettings Read()
    {
        RefuseCommonOptions();
        string exposures = _job.Options.Text(Exposures) ?? throw Missing(Exposures);
        string? years = Column(Years);
        _claims = UsesClaims() ? Column(Claims) : null;
        _capture = Number(Capture);
        Refuse(_capture < 0, $"{Capture} cannot be negative. Give 0 if the input has every claim.");
        Term retention = ReadTerm(Retention, null);
        Term limit = ReadTerm(Limit, double.PositiveInfinity);
        Term forecastYears = ReadTerm(ForecastYears, 1);
        Refuse(
            retention.Constant < _capture,
            $"{Retention} is below {Capture}, so the treaty would pay for claims that were not seen. Raise it.");
        foreach (Term term in (Term[])[limit, forecastYears])
        {
            Refuse(term.Constant <= 0, $"{term.Option} needs a number above 0, or a column of {Exposures}.");
        }

        Rule[] rules = ReadRules();
        (double shape, double rate) = (Positive(FrequencyShape), Positive(FrequencyRate));
        (ISeverity? law, KnownSeverity? known) = ReadSeverity(rules, limit);
        return new ExcessSettings
        {
            ExposuresPath = exposures,
            YearsColumn = years,
            ClaimsColumn = _claims,
            CaptureLevel = _capture,
            Terms = [retention, limit, forecastYears],
            ChosenRules = rules,
            Shape = shape,
            Rate = rate,
            Law = law,
            Known = known,
            Stated = _stated,
        };
    }

    private void Keep(OptionSpec option, string text) =>
        _stated.Add(new StatedParameter(GivenParameter.KeyOf(option), null, text));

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
        var stated = new StatedParameter(GivenParameter.KeyOf(option), number, null);
        if (!_stated.Contains(stated))
        {
            _stated.Add(stated);
        }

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
            Keep(option, name);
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

        Keep(option, entry.Text);
        return new Term(option, double.NaN, entry.Text);
    }

    /// <summary>The file keeps them as one text.</summary>
    private GivenParameter[] GivenRules()
    {
        if (_job.Options.Has(Rules))
        {
            return GivenParameter.FromOption(_job, Rules);
        }

        return GivenParameter.Find(_job, Rules) is { } kept
            ? [.. kept.Text.Split(',').Select(text => kept with { Text = text })]
            : [];
    }

    private Rule[] ReadRules()
    {
        GivenParameter[] given = GivenRules();
        Rule[] rules = given.Length > 0
            ? [.. given.Select(entry => (Rule)entry.Choice(s_rules)).Distinct().Order()]
            : [.. Enum.GetValues<Rule>().Where(IsAllowed)];
        Refuse(
            given.Length == 0 && rules is [Rule.Straub, _, ..],
            $"The severity has both a prior and {KnownParameter}, and the premium would come from the prior. Leave the prior out "
            + $"to rate on the known severity, or compare the two with {Rules} straub,exact.");
        Refuse(
            rules.Contains(Rule.Straub) && !IsGiven(KnownParameter),
            $"The rule straub needs {KnownParameter} {KnownParameter.Value}: the exponential's rate, the Pareto's index or the "
            + "lognormal's location.");
        Refuse(
            !rules.Contains(Rule.Straub) && _job.Options.Has(KnownParameter),
            $"Only the rule straub uses {KnownParameter}. Add it to {Rules}, or leave {KnownParameter} out.");
        Refuse(
            rules.Contains(Rule.AllClaims) && _claims is null,
            $"The rule all-claims needs {Claims} COL, the count of all claims in {Exposures}.");
        Refuse(
            rules[^1] < Rule.AllClaims && _claims is not null,
            $"Only the rules all-claims and exact use {Claims}. Add one of them to {Rules}, or leave it out.");
        Keep(Rules, string.Join(',', rules.Select(rule => s_rules[(int)rule])));
        return rules;
    }

    private bool IsGiven(OptionSpec option) => GivenParameter.Find(_job, option) is not null;

    /// <summary>A job that knows its severity need not give that a prior too.</summary>
    private bool IsAllowed(Rule rule) => rule switch
    {
        Rule.Straub => IsGiven(KnownParameter),
        _ when IsGiven(KnownParameter) && !OfSeverityPriors.Any(IsGiven) => false,
        Rule.AllClaims => _claims is not null,
        _ => true,
    };

    private (ISeverity? Law, KnownSeverity? Known) ReadSeverity(Rule[] rules, Term limit)
    {
        string name = s_severities[(GivenParameter.Find(_job, Severity) ?? throw Missing(Severity)).Choice(s_severities)];
        Keep(Severity, name);
        double least = name == "pareto" ? Positive(ParetoScale, _capture) : 0;
        Refuse(least > _capture, $"{ParetoScale} is the least claim, so it cannot be above {Capture}.");
        Refuse(
            least == _capture && _claims is not null,
            $"With these settings every claim is above {Capture}, so {Claims} has nothing to add. Leave it out, or "
            + (name == "pareto" ? $"give a {ParetoScale} below {Capture}." : $"raise {Capture}."));
        ISeverity? law = null;
        if (rules is [Rule.Straub])
        {
            foreach (OptionSpec option in OfSeverityPriors)
            {
                Refuse(_job.Options.Has(option), $"The rule straub does not use {option}. Leave it out, or add other {Rules}.");
            }
        }
        else
        {
            law = name == "lognormal"
                ? new LognormalSeverity(Number(LocationMean), Positive(LocationSd), Positive(Sigma), _capture)
                : ReadGammaSeverity(least, MomentsNeeded(rules, limit));
        }

        KnownSeverity? known = rules.Contains(Rule.Straub) ? new KnownSeverity(ReadKnown(name, least, limit), _capture) : null;
        foreach (OptionSpec option in OfSeverities.Where(_job.Options.Has))
        {
            bool wasRead = _stated.Exists(stated => stated.Key == GivenParameter.KeyOf(option));
            Refuse(!wasRead, $"The {name} severity does not use {option}. Leave it out.");
        }

        return (law, known);
    }

    private ISeverity ReadKnown(string name, double least, Term limit)
    {
        if (name == "lognormal")
        {
            return new LognormalSeverity(Number(KnownParameter), deviation: 1, Positive(Sigma), _capture);
        }

        double known = Positive(KnownParameter);
        Refuse(
            least > 0 && known <= 1 && double.IsPositiveInfinity(limit.Constant),
            "At this Pareto index a claim's mean is infinite, and so is the cost of a treaty without a limit. "
            + $"Give {KnownParameter} a value above 1, or give a {Limit}.");
        var axis = GammaPrior.Around(known);
        return least > 0 ? new ParetoSeverity(axis, least, _capture) : new ExponentialSeverity(axis, _capture, moments: 0);
    }

    /// <summary>The Pareto from a least claim above 0, or else the exponential.</summary>
    private ISeverity ReadGammaSeverity(double least, int moments)
    {
        var prior = new GammaPrior(Positive(SeverityShape), Positive(SeverityRate), Number(SeverityCutoff, 0));
        Refuse(prior.Cutoff < 0, $"{SeverityCutoff} cannot be negative.");
        bool finite = moments == 0 || (least > 0 ? prior.Cutoff > moments : prior.Shape > moments || prior.Cutoff > 0);
        string cure = $"Give {(least > 0 ? SeverityCutoff : SeverityShape)} a value above {moments}";
        Refuse(!finite, moments == 2
            ? "Under this prior a claim's variance is infinite, and the rules amounts and all-claims need it, limit or no "
                + $"limit. {cure}, or choose {Rules} counts,exact."
            : $"Under this prior a claim's mean is infinite, and so is the cost of a treaty without a limit. {cure}, "
                + $"or give a {Limit}.");
        return least > 0 ? new ParetoSeverity(prior, least, _capture) : new ExponentialSeverity(prior, _capture, moments);
    }
}
