using Credibility.Batch.Reporting;
using Credibility.Benchmarks.Peers;

namespace Credibility.Benchmarks.Sweep;

/// <summary>The charts and tables of a benchmark, as one page.</summary>
internal static class FindingsPage
{
    private const string PeerColour = "#b3261e";

    public static string Html(Findings findings)
    {
        var page = new HtmlPage("Benchmark", findings.Origin());
        page.Paragraph(findings.Setting());
        if (findings.Headline.Count > 0)
        {
            page.Section(Findings.HeadlineTitle);
            page.Table("", Outcome.Table(forHeadline: true).Cells(findings.Headline), Findings.HeadlineNote);
        }

        if (findings.Sweep.Count > 0)
        {
            page.Section(Findings.SweepTitle);
            Series[] bySize = [.. Lines(findings)];
            string note = $"Ours with --threads {findings.Sweep.Max(point => point.Threads)}. Both axes are logarithmic.";
            Draw(page, "Time per row", bySize, "nanoseconds", point => point.NanosecondsPerRow!.Value, note);
            Draw(page, "Peak memory per row", bySize, "bytes", point => point.BytesPerRow!.Value, note);
            page.Paragraph(findings.SweepNote());
            foreach (IGrouping<(string, string), Point> series in findings.Series())
            {
                page.Table("", Point.Table.Cells(series));
            }
        }

        return page.ToString();
    }

    /// <summary>Each model's right answers on its most threads.</summary>
    private static IEnumerable<Series> Lines(Findings findings)
    {
        int colours = 0;
        foreach (IGrouping<(string Program, string Model), Point> series in findings.Series())
        {
            IEnumerable<Point> right = series.Where(point => point.Verdict.Status == Status.Right && point.Timing?.Seconds > 0);
            if (right.GroupBy(point => point.Threads).MaxBy(each => each.Key) is { } points)
            {
                yield return series.Key.Program == Point.Ours
                    ? new(series.Key.Model, Chart.Colour(colours++), [.. points])
                    : new($"{series.Key.Model}, {series.Key.Program}", PeerColour, [.. points]);
            }
        }
    }

    private static void Draw(HtmlPage page, string title, Series[] lines, string unit, Func<Point, double> figure, string note)
    {
        Point[] all = [.. lines.SelectMany(line => line.Points)];
        if (all.Length == 0)
        {
            return;
        }

        var across = Axis.Logarithmic("risks", all.Min(point => point.Risks), all.Max(point => point.Risks));
        var up = Axis.Logarithmic(unit, all.Min(figure), all.Max(figure));
        (double wide, double high) = (Factor(across, 0.007), Factor(up, 0.013));
        var chart = new Chart(across, up);
        foreach ((string name, string colour, Point[] points) in lines)
        {
            chart.Line(name, [.. points.Select(point => (double)point.Risks)], [.. points.Select(figure)], colour);
            foreach (Point point in points)
            {
                chart.Box(point.Risks / wide, point.Risks * wide, figure(point) / high, figure(point) * high, colour);
            }
        }

        page.Chart(title, chart, note);
    }

    /// <summary>The factor that spans a share of a logarithmic axis.</summary>
    private static double Factor(Axis axis, double share) => Math.Pow(10, share / (axis.Place(10) - axis.Place(1)));

    private sealed record Series(string Name, string Colour, Point[] Points);
}
