using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;

namespace Credibility.Pipeline.Jobs;

/// <summary>The limit that set a premium, in the order of <see cref="Bounds.Names"/>.</summary>
internal enum Limit
{
    None = -1,
    Floor,
    Ceiling,
    SwingUp,
    SwingDown,
}

/// <summary>The limits on one premium. Those that the job lacks are infinite.</summary>
internal readonly record struct Bounds(double Floor, double Ceiling, double Swing)
{
    public static Bounds None { get; } = new(double.NegativeInfinity, double.PositiveInfinity, double.PositiveInfinity);

    public static IReadOnlyList<string> Names { get; } = ["floor", "ceiling", "swing_up", "swing_down"];

    /// <summary>A factor leaves a premium below 0 alone, so that a group's total never falls as its factor rises.</summary>
    [MethodImpl(Simd.Inline)]
    public static double Scale(double premium, double factor) => premium > 0 ? premium * factor : premium;

    /// <summary>The floor and the ceiling come last, so they win. A swing needs a previous premium above 0.</summary>
    [MethodImpl(Simd.Inline)]
    public double Apply(double premium, double previous, out Limit limit)
    {
        limit = Limit.None;
        if (previous > 0)
        {
            double least = previous * (1 - Swing), most = previous * (1 + Swing);
            if (premium > most)
            {
                (premium, limit) = (most, Limit.SwingUp);
            }
            else if (premium < least)
            {
                (premium, limit) = (least, Limit.SwingDown);
            }
        }

        if (premium < Floor)
        {
            (premium, limit) = (Floor, Limit.Floor);
        }
        else if (premium > Ceiling)
        {
            (premium, limit) = (Ceiling, Limit.Ceiling);
        }

        return premium;
    }
}
