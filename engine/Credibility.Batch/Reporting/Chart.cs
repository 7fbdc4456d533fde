using System.Text;

namespace Credibility.Batch.Reporting;

/// <summary>Bars, lines and densities on two axes, as inline SVG. Marks are clipped to the axes, and NaN is left out.</summary>
internal sealed class Chart(Axis x, Axis y)
{
    public const string Blue = "#1f5f99", Orange = "#d9730d", Green = "#2e8b6a", Purple = "#8659a8", Grey = "#9aa7b5";

    // The plot's size and margins. Marks are drawn in tenths of these units, so that whole numbers are fine enough.
    private const int Width = 420, Height = 230, Left = 66, Top = 10, Fine = 10;
    private const int Across = 60, Up = 33, Shades = 8;

    private readonly StringBuilder _marks = new(), _legend = new();

    /// <summary>A colour for each of several series.</summary>
    public static string Colour(int series) => (series % 5) switch { 0 => Blue, 1 => Orange, 2 => Green, 3 => Purple, _ => Grey };

    /// <summary>Names a colour in the legend.</summary>
    public Chart Key(string name, string colour)
    {
        if (name.Length > 0)
        {
            _legend.Append("<span class=\"key\"><i style=\"background:").Append(colour).Append("\"></i>")
                .Text(name, Markup.LongestCell).Append("</span>");
        }

        return this;
    }

    /// <summary>A bar for each category, as one of so many series that stand side by side.</summary>
    public Chart Bars(string name, double[] values, string colour = Blue, int series = 0, int of = 1, double baseline = 0)
    {
        for (int i = 0; i < values.Length; i++)
        {
            double start = i - 0.38 + (0.76 * series / of);
            Box(start, start + (0.72 / of), baseline, values[i], colour);
        }

        return Key(name, colour);
    }

    public void Box(double left, double right, double bottom, double top, string colour)
    {
        if (double.IsFinite(top))
        {
            Point(Point(_marks.Append("<path d=\""), 'M', left, bottom), 'L', left, top);
            Point(Point(_marks, 'L', right, top), 'L', right, bottom).Append("z\" fill=\"").Append(colour).Append("\"/>");
        }
    }

    /// <summary>A line without a name stays out of the legend. Null for <paramref name="xs"/> means the categories.</summary>
    public Chart Line(string name, double[]? xs, double[] ys, string colour = Blue, bool thin = false)
    {
        _marks.Append("<path d=\"");
        char move = 'M';
        for (int i = 0; i < ys.Length; i++)
        {
            if (double.IsFinite(ys[i]))
            {
                Point(_marks, move, xs is null ? i : xs[i], ys[i]);
                move = 'L';
            }
        }

        _marks.Append("\" fill=\"none\" stroke=\"").Append(colour)
            .Append(thin ? "\" stroke-width=\"10\"/>" : "\" stroke-width=\"24\"/>");
        return Key(name, colour);
    }

    /// <summary>A dot for each of a few points; for many, a grid that is darker where more of them fall.</summary>
    public Chart Density(double[] xs, double[] ys)
    {
        int[] counts = new int[Across * Up];
        int most = 1;
        for (int i = 0; i < xs.Length; i++)
        {
            double across = x.Place(xs[i]), up = y.Place(ys[i]);
            if (across is >= 0 and <= 1 && up is >= 0 and <= 1)
            {
                int cell = (Math.Min((int)(up * Up), Up - 1) * Across) + Math.Min((int)(across * Across), Across - 1);
                counts[cell]++;
                most = Math.Max(most, counts[cell]);
                if (xs.Length <= 300)
                {
                    Point(_marks.Append("<path d=\""), 'M', xs[i], ys[i])
                        .Append("h0\" stroke-linecap=\"round\" stroke-width=\"65\" opacity=\".7\" stroke=\"" + Blue + "\"/>");
                }
            }
        }

        if (xs.Length > 300)
        {
            Grid(counts, most);
        }

        return this;
    }

    public void WriteTo(StringBuilder html, string title)
    {
        html.Append("<svg viewBox=\"0 0 510 280\" role=\"img\" aria-label=\"").Text(title).Append("\">");
        for (int i = 0; i < y.Ticks.Length; i++)
        {
            int at = Top + Height - Scaled(y.Place(y.Ticks[i]), Height);
            html.Append("<path stroke=\"#e6ebf0\" d=\"M66 ").Append(at).Append("h420\"/>");
            Label(html, Left - 6, at + 4, "end", y.Labels[i]);
        }

        for (int i = 0; i < x.Ticks.Length; i += 1 + (x.Ticks.Length / 13))
        {
            int at = Left + Scaled(x.Place(x.Ticks[i]), Width);
            html.Append("<path stroke=\"#9aa7b5\" d=\"M").Append(at).Append(" 240v4\"/>");
            Label(html, at, Top + Height + 16, "middle", x.Labels[i]);
        }

        Label(html, Left + (Width / 2), Top + Height + 34, "middle", x.Title);
        Label(html.Append("<g transform=\"rotate(-90)\">"), -Top - (Height / 2), 11, "middle", y.Title);
        html.Append("</g><path stroke=\"#9aa7b5\" d=\"M66 240h420\"/>")
            .Append("<svg x=\"62\" y=\"6\" width=\"428\" height=\"238\" viewBox=\"-40 -40 4280 2380\">")
            .Append(_marks).Append("</svg></svg>").Append(_legend);
    }

    private static int Scaled(double place, int size) => (int)Math.Round(Math.Clamp(place, -1000, 1000) * size);

    private static void Label(StringBuilder html, int left, int top, string anchor, string text) =>
        html.Append("<text x=\"").Append(left).Append("\" y=\"").Append(top).Append("\" text-anchor=\"").Append(anchor)
            .Append("\">").Text(text, 70).Append("</text>");

    private StringBuilder Point(StringBuilder path, char move, double across, double up) =>
        path.Append(move).Append(Scaled(x.Place(across), Width * Fine))
            .Append(' ').Append(Scaled(1 - y.Place(up), Height * Fine));

    private void Grid(int[] counts, int most)
    {
        var shades = new StringBuilder?[Shades];
        for (int cell = 0; cell < counts.Length; cell++)
        {
            if (counts[cell] > 0)
            {
                int shade = (int)((Shades - 1) * Math.Log(counts[cell]) / Math.Log(Math.Max(most, 2)));
                (shades[shade] ??= new()).Append('M').Append(cell % Across * Width * Fine / Across).Append(' ')
                    .Append((Up - 1 - (cell / Across)) * Height * Fine / Up).Append("h70v70h-70z");
            }
        }

        for (int shade = 0; shade < Shades; shade++)
        {
            _marks.Append("<path fill=\"" + Blue + "\" opacity=\".").Append(22 + (11 * shade)).Append("\" d=\"")
                .Append(shades[shade]).Append("\"/>");
        }
    }
}
