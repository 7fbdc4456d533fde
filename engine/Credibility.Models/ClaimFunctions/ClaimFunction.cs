using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;

namespace Credibility.Models.ClaimFunctions;

/// <summary>A function of one observation, which a model treats as a measure of its own.</summary>
internal readonly struct ClaimFunction
{
    private readonly Kind _kind;
    private readonly double _low, _high;

    private ClaimFunction(Kind kind, double low, double high) => (_kind, _low, _high) = (kind, low, high);

    private enum Kind
    {
        Trimmed,
        Indicator,
        Square,
    }

    public static ClaimFunction Identity => Trimmed(double.PositiveInfinity);

    /// <summary>min(x, point).</summary>
    public static ClaimFunction Trimmed(double point) => new(Kind.Trimmed, 0, point);

    /// <summary>1 where low &lt; x ≤ high, and 0 elsewhere.</summary>
    public static ClaimFunction Bin(double low, double high) => new(Kind.Indicator, low, high);

    public static ClaimFunction AtMost(double point) => Bin(double.NegativeInfinity, point);

    /// <summary>(x − origin)².</summary>
    public static ClaimFunction Square(double origin) => new(Kind.Square, origin, 0);

    [MethodImpl(Simd.Inline)]
    public T Of<T>(T x)
        where T : unmanaged, ILanes<T> => _kind switch
        {
            Kind.Trimmed => T.Select(T.Above(x, _high), _high, x),
            Kind.Indicator => T.Select(T.Above(x, _high), default, T.Above(x, _low) & 1.0),
            _ => (x - _low) * (x - _low),
        };
}
