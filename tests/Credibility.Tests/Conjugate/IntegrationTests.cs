using Credibility.Tests.Support;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Integration;
using MathNet.Numerics.RootFinding;

namespace Credibility.Tests.Conjugate;

/// <summary>Every family against Bayes's rule, integrated numerically from the densities.</summary>
public sealed class IntegrationTests
{
    private const string GammaPrior = "--alpha 6.5 --beta 4", BetaPrior = "--alpha 5.5 --beta 3";
    private const string NormalPrior = "--mean 0.5 --between 0.3 --within 0.8";

    private static readonly (double W, double X)[] s_counts = [(2, 1.5), (1, 0), (4, 0.75)];
    private static readonly (double W, double X)[] s_amounts = [(2, 1.7), (1, 3.1), (3, 2.2)];

    private static readonly Dictionary<string, Case> s_cases = new()
    {
        ["poisson"] = new(GammaPrior, s_counts, (t, w, x) => Poisson.PMFLn(t * w, (int)(w * x)), t => t),
        ["binomial"] = new(BetaPrior, [(4, 0.25), (2, 1), (5, 0)], (p, w, x) => Binomial.PMFLn(p, (int)w, (int)(w * x)), p => p),
        ["bernoulli"] = new(BetaPrior, [(1, 1), (1, 0), (1, 0)], (p, _, x) => Math.Log(x == 1 ? p : 1 - p), p => p),
        ["negative-binomial"] = new(
            $"{BetaPrior} --shape 2.5", s_counts, (p, w, x) => NegativeBinomial.PMFLn(2.5 * w, p, (int)(w * x)),
            p => 2.5 * (1 - p) / p),
        ["geometric"] = new(BetaPrior, s_counts, (p, w, x) => NegativeBinomial.PMFLn(w, p, (int)(w * x)), p => (1 - p) / p),
        ["gamma"] = new($"{GammaPrior} --shape 1.8", s_amounts, (t, w, x) => Gamma.PDFLn(1.8 * w, t * w, x), t => 1.8 / t),
        ["exponential"] = new(GammaPrior, s_amounts, (t, w, x) => w * Exponential.PDFLn(t, x), t => 1 / t),
        ["transformed-gamma"] = new(
            $"{GammaPrior} --shape 1.8 --exponent 0.7", s_amounts, (t, w, x) => w * Gamma.PDFLn(1.8, t, Math.Pow(x, 0.7)),
            t => SpecialFunctions.Gamma(1.8 + (1 / 0.7)) / SpecialFunctions.Gamma(1.8) / Math.Pow(t, 1 / 0.7)),
        ["normal"] = new(NormalPrior, s_amounts, (m, w, x) => Normal.PDFLn(m, Math.Sqrt(0.8 / w), x), m => m),
        ["lognormal"] = new(
            NormalPrior, s_amounts, (m, w, x) => w * LogNormal.PDFLn(m, Math.Sqrt(0.8), x),
            m => new LogNormal(m, Math.Sqrt(0.8)).Mean),
        ["pareto"] = new($"{GammaPrior} --threshold 1.5", s_amounts, (t, w, x) => w * Pareto.PDFLn(1.5, t, x), t => t),

        // One of each row's lives fails, and the others are censored then.
        ["life"] = new(
            $"{GammaPrior} --exponent 1.5 --claims one", s_amounts,
            (t, w, x) => Weibull.PDFLn(1.5, Math.Pow(t, -1 / 1.5), x) - ((w - 1) * t * Math.Pow(x, 1.5)), t => t),
    };

    public static TheoryData<string> Families => [.. s_cases.Keys];

    [Theory]
    [MemberData(nameof(Families))]
    public void ThePosteriorIsThatOfBayessRule(string family)
    {
        Case test = s_cases[family];
        using var book = new Posteriors(
            "risk,w,x,one", [.. test.Rows.Select(row => (FormattableString)$"1,{row.W},{row.X},1"), $"2,0,0,0"]);
        Dictionary<string, double>[] risks = book.Rate($"--family {family} --ratio x --weight w --interval 0.9 {test.Options}");
        foreach ((Dictionary<string, double> risk, Case known) in risks.Zip([test, test with { Rows = [] }]))
        {
            double premium = known.Expect(known.Rated);
            Close.To(premium, risk["premium"], 1e-9);
            Close.To(known.Expect(t => Math.Pow(known.Rated(t) - premium, 2)), risk["mse"], 1e-9);
            Close.To(0.05, known.Below(risk["lower"]), 1e-8);
            Close.To(0.95, known.Below(risk["upper"]), 1e-8);
            Close.To(risks[1]["premium"], risk["complement"]);
            if (family == "life")
            {
                Close.To(known.Expect(t => 1 / t), risk["reciprocal"], 1e-9);
            }
        }

        if (family is not ("lognormal" or "transformed-gamma"))
        {
            Dictionary<string, double> risk = risks[0];
            Close.To((risk["z"] * risk["mean"]) + ((1 - risk["z"]) * risk["complement"]), risk["premium"]);
        }
    }

    [Fact]
    public void OneNormalWishartMeasureIsThatOfBayessRule()
    {
        // A prior weight of 4 means 4 + 1 + 2 degrees of freedom: the precision is gamma with shape 7 / 2 and rate 4 V / 2.
        using var book = new Posteriors("risk,w,x", s_amounts.Select(row => (FormattableString)$"1,{row.W},{row.X}"));
        Dictionary<string, double> risk = book.Rate(
            "--family normal-wishart --ratio x --weight w --mean 1 --prior-weight 4 --covariance 0.6 --interval 0.9")[0];
        double Integral(Func<double, double, double> of, double upTo = 22) => Panels(
            m => Panels(
                u => of(m, Math.Exp(-u)) * Math.Exp(
                    u + Gamma.PDFLn(3.5, 1.2, Math.Exp(u)) + Normal.PDFLn(1, Math.Exp(-u / 2) / 2, m)
                    + s_amounts.Sum(row => Normal.PDFLn(m, Math.Exp(-u / 2) / Math.Sqrt(row.W), row.X))),
                -9, 4, 4),
            -18, upTo, 32);
        double all = Integral((_, _) => 1), mean = Integral((m, _) => m) / all;
        double mse = Integral((m, _) => (m - mean) * (m - mean)) / all;
        Close.To(mean, risk["premium_x"], 1e-8);
        Close.To(mse, risk["mse_x"], 1e-8);
        Close.To(mse + (Integral((_, variance) => variance) / all), risk["cov_x_x"], 1e-8);
        Close.To(0.05, Integral((_, _) => 1, risk["lower_x"]) / all, 1e-8);
        Close.To(0.95, Integral((_, _) => 1, risk["upper_x"]) / all, 1e-8);
    }

    private static double Panels(Func<double, double> function, double from, double to, int panels) => Enumerable.Range(0, panels)
        .Sum(i => GaussLegendreRule.Integrate(
            function, from + ((to - from) * i / panels), from + ((to - from) * (i + 1) / panels), 20));

    /// <summary>Integrals run over the parameter's logarithm, its logit, or itself.</summary>
    private sealed record Case(
        string Options, (double W, double X)[] Rows, Func<double, double, double, double> LogLikelihood, Func<double,
            double> Rated)
    {
        private const double Reach = 14;

        private bool IsGamma => Options.StartsWith(GammaPrior, StringComparison.Ordinal);

        private bool IsBeta => Options.StartsWith(BetaPrior, StringComparison.Ordinal);

        public double Expect(Func<double, double> of) => Integral(of, Reach) / Integral(_ => 1, Reach);

        public double Below(double bound)
        {
            double at = Brent.FindRoot(u => Rated(Parameter(u)) - bound, -Reach, Reach, 1e-13, 200);
            double mass = Integral(_ => 1, at) / Integral(_ => 1, Reach);
            return Rated(Parameter(1)) > Rated(Parameter(0)) ? mass : 1 - mass;
        }

        private double Parameter(double u) => this switch
        {
            { IsGamma: true } => Math.Exp(u),
            { IsBeta: true } => SpecialFunctions.Logistic(u),
            _ => u,
        };

        private double Integral(Func<double, double> of, double upTo) => Panels(
            u =>
            {
                double t = Parameter(u);
                double prior = this switch
                {
                    { IsGamma: true } => Gamma.PDFLn(6.5, 4, t) + u,
                    { IsBeta: true } => Beta.PDFLn(5.5, 3, t) + Math.Log(t * (1 - t)),
                    _ => Normal.PDFLn(0.5, Math.Sqrt(0.3), t),
                };
                return of(t) * Math.Exp(prior + Rows.Sum(row => LogLikelihood(t, row.W, row.X)));
            },
            -Reach, upTo, 56);
    }
}
