using System.Globalization;
using System.Text;
using MathNet.Numerics.Distributions;

namespace Credibility.Tests.Checks;

internal sealed record ClaimRow(string Class, string Policy, int Year, double Exposure, int Claims, double Loss);

/// <summary>A book as insurers have them: policies that come and go, rare claims, and skewed amounts.</summary>
internal sealed record ClaimsBook(int Seed, int Risks = 2000, int Years = 6, double Frequency = 0.15)
{
    public const int FirstYear = 2019;

    public static string[] Job => ["--levels", "class,policy", "--period", "year", "--loss", "loss", "--weight", "exposure"];

    public int LastYear => FirstYear + Years - 1;

    /// <summary>Of the logarithm of a claim; 0 gives Pareto claims of index 1.8.</summary>
    public double Skew { get; init; } = 1;

    /// <summary>Of exposure, each year.</summary>
    public double Growth { get; init; }

    /// <summary>Of the logarithm of a policy's size.</summary>
    public double SizeSpread { get; init; } = 0.3;

    public static string Csv(IEnumerable<ClaimRow> rows)
    {
        var text = new StringBuilder("class,policy,year,exposure,claims,loss\n");
        foreach (ClaimRow row in rows)
        {
            text.Append(
                CultureInfo.InvariantCulture, $"{row.Class},{row.Policy},{row.Year},{row.Exposure},{row.Claims},{row.Loss}\n");
        }

        return text.ToString();
    }

    public List<ClaimRow> Rows()
    {
        var random = new Random(Seed);
        double[] classes = [.. Enumerable.Range(0, 8).Select(_ => LogNormal.Sample(random, 0, 0.4))];
        List<ClaimRow> rows = [];
        for (int risk = 0; risk < Risks; risk++)
        {
            int own = random.Next(classes.Length);
            double rate = Frequency * classes[own] * Gamma.Sample(random, 3, 3), size = LogNormal.Sample(random, 0, SizeSpread);
            int first = Math.Max(random.Next(-2 * Years, Years), 0), end = Math.Min(random.Next(first + 1, 3 * Years), Years);
            for (int year = first; year < end; year++)
            {
                double exposure = Math.Round(0.01 + (size * Math.Pow(1 + Growth, year) * (0.4 + (0.6 * random.NextDouble()))), 3);
                int claims = Poisson.Sample(random, rate * exposure);
                double loss = Math.Round(Enumerable.Range(0, claims).Sum(_ => Claim(random)), 2);
                rows.Add(new ClaimRow($"C{own}", $"P{risk}", FirstYear + year, exposure, claims, loss));
            }
        }

        return rows;
    }

    private double Claim(Random random) => Skew == 0 ? Pareto.Sample(random, 500, 1.8) : LogNormal.Sample(random, 7, Skew);
}
