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
        Explain = chain => new MeasuresExplanation(chain),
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
            Parameters = Parameters(prior),
            Iterations = found.Iterations,
            Warnings = [.. found.Warnings, .. CheckCounts(book, found), .. OffBalance.Warnings(book.Risks, settings, prior)],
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
        return family.Likelihood == Likelihood.NormalWishart
            ? new WishartModel(WishartSettings.Read(settings))
            : new ConjugateModel(ConjugateSettings.Read(settings, family));
    }

    private PriorFit FitPrior(ILevel risks) => settings switch
    {
        { Natural: (double alpha, double beta), Dispersion: double shape } => new(new Prior(alpha, beta, shape), []),
        { Mean: double mean, Between: double between, Dispersion: double dispersion } =>
            new(Prior.FromMoments(settings.Family, mean, between, dispersion), []),
        { Family.RatesHazard: true } => new HazardFit(new DerivedLevel(risks, new EvidenceMap(settings, 1))).Run(),
        { Family.HasNormalPrior: true } => MomentFit.Normal(risks, settings),
        _ => MomentFit.Run(risks, settings),
    };

    private Finding[] CheckCounts(Book book, PriorFit found)
    {
        if (settings.Family.Likelihood != Likelihood.Poisson || found.Warnings.Any(each => each.Code == ModelCodes.Dispersion))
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

    private IEnumerable<(OptionSpec Option, double Value, string Meaning)> Entries(Prior prior)
    {
        Family family = settings.Family;
        string scale = family.Likelihood switch
        {
            Likelihood.Lognormal => " of log x",
            Likelihood.TransformedGamma => " of the transformed x",
            _ => "",
        };
        string source = settings.Natural is not null || settings is { Mean: not null, Between: not null } ? "given" : "fitted";
        if (family.HasNormalPrior || prior.IsCertain)
        {
            yield return (ConjugateOptions.Mean, prior.First, $"{Source(settings.Mean)}; the prior's mean{scale}");
            yield return (ConjugateOptions.Between, prior.Second, $"{Source(settings.Between)}; the prior's variance");
        }
        else
        {
            yield return (ConjugateOptions.Alpha, prior.First,
                $"{source}; the {(family.HasBetaPrior ? "beta prior's first parameter" : "gamma prior's shape")}");
            yield return (ConjugateOptions.Beta, prior.Second, $"{source}; its {(family.HasBetaPrior ? "second" : "rate")}");
        }

        if (family.HasNormalPrior)
        {
            yield return (
                ConjugateOptions.Within, prior.Dispersion, $"{Source(settings.Dispersion)}; the variance{scale} at weight 1");
        }
        else if (family.HasShape && family.FixedShape is null)
        {
            yield return (
                ConjugateOptions.Shape, prior.Dispersion, $"{Source(settings.Dispersion)}; of an observation of weight 1");
        }

        if (family.Likelihood is Likelihood.TransformedGamma or Likelihood.Life)
        {
            yield return (ConjugateOptions.Exponent, settings.Exponent, "each value is raised to this power");
        }
        else if (family.Likelihood == Likelihood.Pareto)
        {
            yield return (ConjugateOptions.Threshold, settings.Threshold, "the least value");
        }

        static string Source(double? given) => given is null ? "fitted" : "given";
    }

    private JsonObject Parameters(Prior prior)
    {
        var parameters = new JsonObject { ["family"] = settings.Family.Name };
        foreach ((OptionSpec option, double value, _) in Entries(prior))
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

    private IEnumerable<SummaryCell[]> Lines(Prior prior, double[][] collective)
    {
        yield return ["family", default, settings.Family.Name];
        foreach ((OptionSpec option, double value, string meaning) in Entries(prior))
        {
            yield return [option.Name, value, meaning];
        }

        yield return ["collective premium", collective[PremiumMap.Premium][0], settings.Family.Likelihood switch
        {
            Likelihood.Pareto => "premiums here are tail indices, not amounts",
            Likelihood.Life => "premiums here are hazards, not times",
            _ => "of a risk without experience",
        }];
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
