using System.Text.Json.Nodes;
using Credibility.Tests.Pipeline;
using Credibility.Tests.Support;

namespace Credibility.Tests.Limits;

/// <summary>The limits by plain loops and bisection, from the results of runs without any.</summary>
internal sealed record LimitOracle(double Floor, double Ceiling, double Swing)
{
    public string[] Options => ["--floor", $"{Floor:R}", "--ceiling", $"{Ceiling:R}", "--swing", $"{Swing:R}"];

    /// <param name="plain">The same job without limits.</param>
    /// <param name="earlier">The previous run.</param>
    /// <param name="limited">The results to check.</param>
    /// <param name="keys">The key columns.</param>
    /// <param name="group">SQL for what is rebalanced, or null.</param>
    public void Check(string plain, string earlier, string limited, string keys, string? group)
    {
        Risk[] risks =
        [
            .. Duck.Query($"""
                select ({group ?? "0"})::text, p.weight::double, p.premium::double, e.premium::double, l.premium::double,
                       l.indicated::double, l.previous::double, l."limit", p.observations::int
                from {Table(plain, keys)} p left join {Table(earlier, keys)} e using ({keys})
                     full join {Table(limited, keys)} l using ({keys})
                """).Select(row => new Risk(row)),
        ];
        foreach (IGrouping<string, Risk> members in risks.GroupBy(risk => risk.Group))
        {
            double factor = group is null ? 1 : Bisect([.. members]);
            foreach (Risk risk in members)
            {
                (double premium, string? limit) = Limit(risk, factor);
                Close.To(risk.Indicated, (double)risk.Row[5]!, 1e-6);
                Close.To(premium, (double)risk.Row[4]!, 1e-6);
                Assert.Equal((risk.Previous, limit), ((double?)risk.Row[6], (string?)risk.Row[7]));
            }
        }

        JsonNode told = Books.Json(limited)["limits"]!;
        double before = risks.Sum(risk => risk.Weight * risk.Indicated);
        Close.To(before, (double)told["total_before"]!, 1e-6);
        Close.To(risks.Sum(risk => risk.Weight * (double)risk.Row[4]!), (double)told["total_after"]!, 1e-10);
        if (group is not null)
        {
            Close.To((double)told["total_before"]!, (double)told["total_after"]!, 1e-10);
            Assert.InRange((int)told["rebalance"]!["passes"]!, 2, 12);
        }

        if ((long?)Books.Json(limited)["unseen_cells"] is null or 0)
        {
            Assert.Equal(risks.Count(risk => risk.Previous is null), (int)told["new_risks"]!);
            Assert.All(
                told["risks_at"]!.AsObject(), at =>
                    Assert.Equal(risks.Count(risk => at.Key.Equals(risk.Row[7])), (int)at.Value!));
        }

        Assert.Contains(risks, risk => risk.Row[7] is not null);
    }

    private static string Table(string results, string keys) =>
        $"(select * replace ({string.Join(", ", keys.Split(',').Select(key => $"{key}::text as {key}"))}) "
        + $"from {Books.Table(results, "premiums")})";

    private double Bisect(Risk[] group)
    {
        double low = 0, high = 10, target = group.Sum(risk => risk.Weight * risk.Indicated);
        while (high - low > 1e-11)
        {
            double middle = (low + high) / 2;
            (low, high) = group.Sum(risk => risk.Weight * Limit(risk, middle).Premium) < target ? (middle, high) : (low, middle);
        }

        return low;
    }

    private (double Premium, string? Limit) Limit(Risk risk, double factor)
    {
        double free = risk.Indicated * (risk.Indicated > 0 ? factor : 1);
        double swung = risk.Previous is > 0 and double was ? Math.Clamp(free, was - (Swing * was), was + (Swing * was)) : free;
        string? limit = swung switch
        {
            _ when swung < Floor => "floor",
            _ when swung > Ceiling => "ceiling",
            _ when swung < free => "swing_up",
            _ when swung > free => "swing_down",
            _ => null,
        };
        return (Math.Clamp(swung, Floor, Ceiling), limit);
    }

    private sealed record Risk(object?[] Row)
    {
        public string Group => (string)Row[0]!;

        public double Weight => (double)Row[1]!;

        public double Indicated => (double)Row[2]!;

        public double? Previous => (double?)Row[3];
    }
}
