using Credibility.Core.Contracts;
using Credibility.Pipeline;
using Credibility.Pipeline.Results;

namespace Credibility.Batch.Reporting;

/// <summary>The part of a run's page that compares it with the previous run.</summary>
internal static class ChangesSection
{
    private const int Bands = PremiumChanges.Bands;

    public static void Write(HtmlPage page, PremiumChanges changes, IReadOnlyList<string> levels)
    {
        double risks = changes.Risks.Sum(), weight = changes.Weights.Sum(), matched = risks - changes.Risks[Bands];
        page.Section("Changes from the previous run");
        page.Headlines(
            "Risks compared", Figures.Whole(matched),
            "No previous premium above 0", Figures.Whole(changes.Risks[Bands]),
            "Overall change, on this run's exposure", Figures.Change((changes.Totals[1] / changes.Totals[0]) - 1));
        if (matched == 0)
        {
            return;
        }

        string[] edges = ["", "-50%", "-25%", "-10%", "-5%", "-1%", "+1%", "+5%", "+10%", "+25%", "+50%", ""];
        var across = Axis.Categories("change in premium, in percent", Array.ConvertAll(edges, edge => edge.TrimEnd('%')));
        var chart = new Chart(across, Axis.Linear("risks", 0, changes.Risks[..Bands].Max()));
        var rows = new SummaryCell[Bands][];
        for (int band = 0; band < Bands; band++)
        {
            string colour = band < Bands / 2 ? Chart.Blue : band > Bands / 2 ? Chart.Orange : Chart.Grey;
            chart.Box(band + 0.04, band + 0.96, 0, changes.Risks[band], colour);
            rows[band] =
            [
                band == 0 ? "below -50%" : band == Bands - 1 ? "above +50%" : edges[band] + " to " + edges[band + 1],
                changes.Risks[band], Figures.Percent(changes.Risks[band] / risks),
                Figures.Percent(changes.Weights[band] / weight),
            ];
        }

        page.Chart("Spread of changes", chart, "Every risk is counted. The bands widen outwards.");
        page.Table("Risks by change", new SummaryTable(["change", "risks", "of all risks", "of all exposure"], rows));
        string keys = string.Join(" / ", levels);
        page.Table("Largest movers, in percent", Table(changes.ByShare, keys));
        page.Table("Largest movers, in amount", Table(changes.ByAmount, keys), "The amount is weight × (premium − previous).");
    }

    private static SummaryTable Table(Movers movers, string keys)
    {
        var rows = new SummaryCell[movers.Count][];
        for (int place = 0; place < rows.Length; place++)
        {
            (_, double weight, double previous, double premium, _, string? key) = movers[place];
            rows[place] =
                [key!, weight, previous, premium, Figures.Change((premium / previous) - 1), weight * (premium - previous)];
        }

        return new SummaryTable([keys, "weight", "previous", "premium", "change", "amount"], rows);
    }
}
