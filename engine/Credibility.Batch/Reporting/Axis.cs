using Credibility.Pipeline;

namespace Credibility.Batch.Reporting;

/// <summary>A range of numbers that starts and ends on round ticks, or a row of named categories.</summary>
internal sealed class Axis
{
    private readonly double _low, _high;
    private readonly bool _logarithmic;

    private Axis(string title, double low, double high, int ticks, bool logarithmic = false)
    {
        (Title, _low, _high, _logarithmic) = (title, low, high, logarithmic);
        (Ticks, Labels) = (new double[ticks], new string[ticks]);
    }

    public string Title { get; }

    public double[] Ticks { get; }

    public string[] Labels { get; }

    /// <summary>Covers the range in steps of 1, 2 or 5 times a power of ten.</summary>
    public static Axis Linear(string title, double least, double greatest, bool percent = false)
    {
        if (!double.IsFinite(4 * (greatest - least)))
        {
            (least, greatest) = (0, 1);
        }

        double size = Math.Max(Math.Abs(least), Math.Abs(greatest));
        if (greatest - least <= Math.Max(size * 1e-6, 1e-300))
        {
            (least, greatest) = size < 1e-290 ? (0, 1) : (least - (size / 10), least + (size / 10));
        }

        double rough = (greatest - least) / 6, power = Math.Pow(10, Math.Floor(Math.Log10(rough)));
        double step = power * (rough / power) switch { <= 1 => 1, <= 2 => 2, <= 5 => 5, _ => 10 };
        double first = Math.Floor((least / step) + 1e-9), last = Math.Ceiling((greatest / step) - 1e-9);
        var axis = new Axis(title, first * step, last * step, (int)(last - first) + 1);
        for (int i = 0; i < axis.Ticks.Length; i++)
        {
            axis.Ticks[i] = (first + i) * step;
            axis.Labels[i] = percent ? Figures.Tick(100 * axis.Ticks[i]) + "%" : Figures.Tick(axis.Ticks[i]);
        }

        return axis;
    }

    /// <summary>Covers a range of positive numbers in powers of ten.</summary>
    public static Axis Logarithmic(string title, double least, double greatest)
    {
        double first = Math.Floor(Math.Log10(least)), decades = Math.Max(Math.Ceiling(Math.Log10(greatest)) - first, 1);
        double step = Math.Ceiling(decades / 7), steps = Math.Ceiling(decades / step);
        var axis = new Axis(title, first, first + (steps * step), (int)steps + 1, logarithmic: true);
        for (int i = 0; i < axis.Ticks.Length; i++)
        {
            axis.Ticks[i] = Math.Pow(10, first + (i * step));
            axis.Labels[i] = Figures.Tick(axis.Ticks[i]);
        }

        return axis;
    }

    /// <summary>The categories stand at 0, 1, 2 and so on.</summary>
    public static Axis Categories(string title, params string[] names)
    {
        var axis = new Axis(title, -0.5, names.Length - 0.5, names.Length);
        for (int i = 0; i < names.Length; i++)
        {
            (axis.Ticks[i], axis.Labels[i]) = (i, names[i]);
        }

        return axis;
    }

    /// <summary>From 0 at the axis's start to 1 at its end.</summary>
    public double Place(double value) => ((_logarithmic ? Math.Log10(value) : value) - _low) / (_high - _low);
}
