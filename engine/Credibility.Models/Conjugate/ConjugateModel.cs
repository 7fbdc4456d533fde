using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Passes;
using Credibility.Core.Scalar;
using Credibility.Core.Statistics;
using Credibility.Models.Hierarchical.Variations;
using Credibility.Models.Multivariate;
using Credibility.Models.Shared;

namespace Credibility.Models.Conjugate;

/// <summary>Exact credibility: the posterior of each risk, where all risks share one conjugate prior.</summary>
internal sealed class ConjugateModel(ConjugateSettings settings) : IModel
{
    public static ModelDefinition Definition { get; } = new(
        "conjugate",
        "The exact posterior in a known family, with intervals.",
        ConjugateOptions.All,
        Create)
    {
        Explain = Explain,
        Price = run => new SharedPriorPricing(run, place => (StatedPremium(run, place), double.NaN)),
        StatedMean = StatedMean,
        ScaleEntries = ["family"],
    };

    public RowShape Rows { get; } = new(Weights: 1, Measures: 1)
    {
        RatioConstraints = settings.Family.Support(settings.Threshold),
        Extras = settings.Failures is { } column
            ? [new ExtraColumn(column, "--claims") { Constraints = [Constraint.PartOfWeight] }]
            : [],
    };

    public IRiskStatistics Statistics { get; } = settings.Family.Likelihood switch
    {
        Likelihood.Lognormal or Likelihood.Pareto => new TransformedMoments(new Transform(0)),
        Likelihood.TransformedGamma => new TransformedMoments(new Transform(settings.Exponent)),
        Likelihood.Life => new LifeTotals(settings.Exponent, censored: settings.Failures is not null),
        _ => new WeightedMoments(),
    };

    public ResultShape Results { get; } = PosteriorMap.Shape(settings);

    public string? WhyNotBacktested => settings.Family.RatesHazard
        ? $"The premiums of --family {settings.Family.Name} are no forecasts of the observations, so they cannot be back-tested."
        : null;

    private string Scale => settings.Family.Likelihood switch
    {
        Likelihood.Lognormal => " of log x",
        Likelihood.TransformedGamma => " of the transformed x",
        _ => "",
    };

    /// <summary>The summary's line on the levels above the risks, if there are any.</summary>
    public static IEnumerable<SummaryCell[]> LevelsLine(IReadOnlyList<string> levels) => levels.Count == 1
        ? []
        : [["levels above", default, $"{string.Join(", ", levels.SkipLast(1))} only name the risks, which share one prior"]];

    public Fit Estimate(Book book)
    {
        PriorFit found = FitPrior(new FlatLevel(book.Risks));
        Prior prior = found.Prior;
        RequireProper(prior);
        NodeMap unmoved = PosteriorMap.For(settings, prior, learn: false);
        double[][] collective =
            new MemoryLevel([.. Enumerable.Repeat(new double[1], EvidenceMap.Total + 1)], [0], 1).Map(unmoved);
        var fit = new Fit
        {
            Estimator = settings.IsGiven ? "given" : "moments",
            Parameters = Parameters(Entries(prior)),
            Iterations = found.Iterations,
            Warnings =
                [.. found.Warnings, .. CheckCounts(book, found.Warnings), .. OffBalance.Warnings(book.Risks, settings, prior)],
            Estimated = EstimatedVariances.Flat(settings.Levels, settings is { Natural: null, Between: null }, book.Risks.Count),
            Summary = [new(["parameter", "value", "meaning"], [.. Lines(prior, collective), .. LevelsLine(settings.Levels)])],
            Groups = PassiveGroups.Results(book, new EvidenceMap(settings, prior.Dispersion), unmoved),
            OfBook = prior.ToTable(),
        };
        return SharedPriorPricing.WithNewRisk(this, fit);
    }

    public NodeMap Rater(Fit fit)
    {
        var prior = Prior.From(fit.OfBook);
        return new ChainedMap(new EvidenceMap(settings, prior.Dispersion), PosteriorMap.For(settings, prior, learn: true));
    }

    /// <summary>A new risk's premium is every risk's complement, or with several measures their mean.</summary>
    private static double StatedPremium(StoredRun run, int place) =>
        run.Top.Has(ColumnRole.Complement) ? run.Top[ColumnRole.Complement] : JsonList.Entry(run.Parameters["mean"], place);

    private static IModel Create(ModelSettings settings)
    {
        Family family = Family.Read(settings);
        ConjugateOptions.Check(settings, family);
        return family.Likelihood switch
        {
            Likelihood.NormalWishart => new WishartModel(WishartSettings.Read(settings, family)),
            Likelihood.Multinomial => new MultinomialModel(MultinomialSettings.Read(settings, family), family),
            _ => OfOneMeasure(settings, ConjugateSettings.Read(settings, family)),
        };
    }

    private static IModel OfOneMeasure(ModelSettings job, ConjugateSettings settings) => DiscretePrior.IsAskedFor(job)
        ? new DiscreteModel(settings, DiscretePrior.Read(job, settings))
        : new ConjugateModel(settings);

    private static Explanation Explain(Chain chain)
    {
        if (chain.Parameters[ConjugateOptions.Support.Name] is JsonArray points)
        {
            return new DiscreteExplanation(chain, points);
        }

        return $"{chain.Parameters["family"]}" == "multinomial"
            ? new MultinomialExplanation(chain)
            : new MeasuresExplanation(chain);
    }

    private static string Source(double? given) => given is null ? "fitted" : "given";

    private PriorFit FitPrior(ILevel risks) => settings switch
    {
        { Natural: (double alpha, double beta), Dispersion: double shape } => new(new Prior(alpha, beta, shape), []),
        { Mean: double mean, Between: double between, Dispersion: double dispersion } =>
            new(Prior.FromMoments(settings.Family, mean, between, dispersion), []),
        { Family.RatesHazard: true } => new HazardFit(new DerivedLevel(risks, new EvidenceMap(settings, 1))).Run(),
        { Family.HasNormalPrior: true } => MomentFit.Normal(risks, settings),
        _ => MomentFit.Run(risks, settings),
    };

    public Finding[] CheckCounts(Book book, IReadOnlyList<Finding> earlier)
    {
        if (settings.Family.Likelihood != Likelihood.Poisson || earlier.Any(each => each.Code == ModelCodes.Dispersion))
        {
            return [];
        }

        var risks = new Tier(new FlatLevel(book.Risks), NodeLayout.Risks(0));
        return PoissonCheck.Of(risks, PoissonCheck.Family) is { } doubt ? [doubt] : [];
    }

    private void RequireProper(Prior prior)
    {
        if (!double.IsFinite(prior.First + prior.Second + prior.Dispersion) || prior.Second < 0)
        {
            throw CredibilityException.Model(
                "No prior of this family has these moments, or they are beyond the range of numbers. "
                + "Check any given parameters, and look for placeholder values.");
        }

        if (!settings.Family.HasNormalPrior && !prior.IsCertain && prior.First <= settings.MinAlpha)
        {
            throw CredibilityException.Model(FormattableString.Invariant(
                $"The prior's alpha is {prior.First:G6}, and the mean of x exists only above {settings.MinAlpha:G6}. ")
                + "Raise --exponent, or give the prior with --alpha and --beta.");
        }
    }

    private IEnumerable<ParameterEntry> Entries(Prior prior) =>
        PriorEntries(prior).Concat(FamilyEntries(prior.Dispersion));

    private IEnumerable<ParameterEntry> PriorEntries(Prior prior)
    {
        Family family = settings.Family;
        string source = settings.Natural is not null || settings is { Mean: not null, Between: not null } ? "given" : "fitted";
        if (family.HasNormalPrior || prior.IsCertain)
        {
            yield return new(ConjugateOptions.Mean, prior.First, $"{Source(settings.Mean)}; the prior's mean{Scale}");
            yield return new(ConjugateOptions.Between, prior.Second, $"{Source(settings.Between)}; the prior's variance");
        }
        else
        {
            yield return new(ConjugateOptions.Alpha, prior.First,
                $"{source}; the {(family.HasBetaPrior ? "beta prior's first parameter" : "gamma prior's shape")}");
            yield return new(ConjugateOptions.Beta, prior.Second, $"{source}; its {(family.HasBetaPrior ? "second" : "rate")}");
        }
    }

    /// <summary>The parameters of an observation's distribution, whatever the prior.</summary>
    public IEnumerable<ParameterEntry> FamilyEntries(double dispersion)
    {
        Family family = settings.Family;
        if (family.HasNormalPrior)
        {
            yield return new(
                ConjugateOptions.Within, dispersion, $"{Source(settings.Dispersion)}; the variance{Scale} at weight 1");
        }
        else if (family.HasShape && family.FixedShape is null)
        {
            yield return new(ConjugateOptions.Shape, dispersion, $"{Source(settings.Dispersion)}; of an observation of weight 1");
        }

        if (family.Likelihood is Likelihood.TransformedGamma or Likelihood.Life)
        {
            yield return new(ConjugateOptions.Exponent, settings.Exponent, "each value is raised to this power");
        }
        else if (family.Likelihood == Likelihood.Pareto)
        {
            yield return new(ConjugateOptions.Threshold, settings.Threshold, "the least value");
        }
    }

    public JsonObject Parameters(IEnumerable<ParameterEntry> entries)
    {
        var parameters = new JsonObject { ["family"] = settings.Family.Name };
        foreach ((OptionSpec option, double value, _) in entries)
        {
            parameters[GivenParameter.KeyOf(option)] = value;
        }

        if (settings.Failures is { } column)
        {
            parameters[ConjugateOptions.Claims.Name] = column;
        }

        Tariff.Write(parameters, settings.TariffPower);
        return parameters;
    }

    public IEnumerable<SummaryCell[]> Lines(IEnumerable<ParameterEntry> entries, double premium)
    {
        yield return ["family", default, settings.Family.Name];
        foreach ((OptionSpec option, double value, string meaning) in entries)
        {
            yield return [option.Name, value, meaning];
        }

        yield return ["collective premium", premium, settings.Family.Likelihood switch
        {
            Likelihood.Pareto => "premiums here are tail indices, not amounts",
            Likelihood.Life => "premiums here are hazards, not times",
            _ => "of a risk without experience",
        }];
    }

    private IEnumerable<SummaryCell[]> Lines(Prior prior, double[][] collective)
    {
        foreach (SummaryCell[] line in Lines(Entries(prior), collective[PremiumMap.Premium][0]))
        {
            yield return line;
        }

        if (!prior.IsCertain)
        {
            yield return ["K", prior.Weight(settings.Family), settings.Family.Likelihood switch
            {
                Likelihood.Pareto => "the sum of log(x / threshold) at which z is a half",
                Likelihood.Life => "the sum of powers of time at which z is a half",
                _ => "the weight at which z is a half",
            }];
        }

        if (double.IsNaN(collective[PremiumMap.Mse][0]))
        {
            yield return ["mse", default, FormattableString.Invariant(
                $"null for a risk whose alpha is at most {2 / settings.Exponent:G6}: its posterior has no finite variance")];
        }
    }

    /// <summary>The mean of a scalar family may be that of a logarithm or a power.</summary>
    private static double? StatedMean(JsonObject parameters, int measure) =>
        parameters["mean"] is JsonArray ? StatedMeans.Usual(parameters, measure) : null;
}
