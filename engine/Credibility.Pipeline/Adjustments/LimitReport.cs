using System.Text.Json;
using Credibility.Core;
using Credibility.Pipeline.Jobs;
using static System.FormattableString;

namespace Credibility.Pipeline.Adjustments;

/// <summary>A group whose total the limits do not allow.</summary>
internal sealed record MissedTotal(string Group, double Target, double Total);

/// <summary>How rebalancing went. <paramref name="Worst"/> lists the largest of the missed totals.</summary>
internal sealed record Rebalanced(
    string Level, int Groups, int Passes, double MinFactor, double MaxFactor, int Missed, MissedTotal[] Worst)
{
    public const int MaxListed = 1000;
}

/// <summary>What the limits did to the risks that have rows. The totals are of weight × premium.</summary>
internal sealed record LimitReport
{
    private const int MaxNamed = 5;
    private const double FarFactor = 2;

    /// <summary>False if the job only sets the previous premiums beside the model's.</summary>
    public required bool Adjusts { get; init; }

    /// <summary>The risks at each of <see cref="Bounds.Names"/>.</summary>
    public required long[] Counts { get; init; }

    public required double Indicated { get; init; }

    /// <summary>After the load and before the limits; null without a load.</summary>
    public double? Loaded { get; init; }

    public required double Final { get; init; }

    /// <summary>The risks that have a previous premium; null without <c>--previous</c>.</summary>
    public long? Matched { get; init; }

    /// <summary>Tells a later task whether the previous results are still the same.</summary>
    public string? PreviousStamp { get; init; }

    public Rebalanced? Rebalanced { get; init; }

    public IEnumerable<Finding> Warnings(long risks, Bounds bounds)
    {
        if (2 * Matched < risks)
        {
            yield return new(
                RunCodes.PreviousUnmatched,
                Invariant($"Only {Matched:N0} of {risks:N0} risks are in the previous results (--previous). ")
                + "The others count as new, and have no swing limit. Check that it is the same book, with keys spelt alike.");
        }

        if (double.IsFinite(bounds.Swing) && bounds.Swing > 1)
        {
            yield return new(
                RunCodes.SwingShare,
                Invariant($"--swing is a share, so {bounds.Swing} lets a premium move by {bounds.Swing:0%}. ")
                + Invariant($"For {bounds.Swing}%, give {bounds.Swing / 100}."));
        }

        if (Rebalanced is { Missed: > 0 } failed)
        {
            string where = failed.Groups > 1 ? Invariant($" in {failed.Missed:N0} of {failed.Groups:N0} groups") : "";
            string worst = string.Join("; ", failed.Worst.Take(MaxNamed).Select(Describe));
            string more = failed.Missed > MaxNamed ? "; run.json lists more" : "";
            string cure = failed.Groups > 1 ? "Widen the limits, or rebalance by a coarser level." : "Widen the limits.";
            yield return new(
                RunCodes.RebalanceMissed,
                $"The limits and the total cannot both hold{where} (--rebalance). "
                + $"The limits hold, and weight times premium is off by {worst}{more}. {cure}");
        }

        if (Rebalanced is { MinFactor: < 1 / FarFactor } or { MaxFactor: > FarFactor })
        {
            yield return new(
                RunCodes.RebalanceFar,
                Invariant($"Rebalancing took factors from {Rebalanced.MinFactor:G4} to {Rebalanced.MaxFactor:G4}")
                + ", so premiums that no limit holds, such as those of new risks, may be far from the indicated ones.");
        }
    }

    /// <summary>The entry <c>limits</c> of <c>run.json</c>.</summary>
    public void Write(Utf8JsonWriter json, long risks)
    {
        json.WriteStartObject("limits");
        if (Matched is { } matched)
        {
            json.WriteNumber("risks_with_previous", matched);
            json.WriteNumber("new_risks", risks - matched);
        }

        json.WriteStartObject("risks_at");
        for (int limit = 0; limit < Counts.Length; limit++)
        {
            json.WriteNumber(Bounds.Names[limit], Counts[limit]);
        }

        json.WriteEndObject();
        WriteTotal(json, "total_indicated", Indicated);
        WriteTotal(json, "total_before", Loaded ?? Indicated);
        WriteTotal(json, "total_after", Final);
        if (Rebalanced is { } rebalanced)
        {
            Write(json, rebalanced);
        }

        json.WriteEndObject();
    }

    private static void Write(Utf8JsonWriter json, Rebalanced rebalanced)
    {
        json.WriteStartObject("rebalance");
        json.WriteString("level", rebalanced.Level);
        json.WriteNumber("groups", rebalanced.Groups);
        json.WriteNumber("passes", rebalanced.Passes);
        json.WriteNumber("least_factor", rebalanced.MinFactor);
        json.WriteNumber("greatest_factor", rebalanced.MaxFactor);
        json.WriteNumber("groups_off", rebalanced.Missed);
        json.WriteStartArray("off");
        foreach (MissedTotal missed in rebalanced.Worst)
        {
            json.WriteStartObject();
            json.WriteString("group", missed.Group);
            WriteTotal(json, "total_before", missed.Target);
            WriteTotal(json, "total_after", missed.Total);
            json.WriteEndObject();
        }

        json.WriteEndArray();
        json.WriteEndObject();
    }

    private static void WriteTotal(Utf8JsonWriter json, string name, double total) =>
        json.WriteNumber(name, double.IsNaN(total) ? 0 : Math.Clamp(total, double.MinValue, double.MaxValue));

    private static string Describe(MissedTotal missed)
    {
        double off = missed.Total - missed.Target;
        string sign = off > 0 ? "+" : "";
        string amount = Math.Abs(off) >= 1000 ? Invariant($"{off:N0}") : Invariant($"{off:G4}");
        string share = missed.Target == 0 ? "" : Invariant($" ({off / Math.Abs(missed.Target):+0.###%;-0.###%})");
        return $"{sign}{amount}{share} in {missed.Group}";
    }
}
