using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Credibility.Core.Numerics;
using Four = System.Runtime.Intrinsics.Vector256<double>;

namespace Credibility.Models.Excess;

/// <summary>
/// Exponentials and logs without the special cases, which keep the runtime's own from being inlined. Those took a third of the
/// time of rating a treaty.
/// </summary>
internal static class Elementary
{
    // ln 2 in two parts, of which the first times any exponent is exact.
    private const double Ln2High = 0.693145751953125, Ln2Low = 1.4286068203094173e-6;

    // Adding this leaves a number's nearest integer in the low bits.
    private const double Rounder = 3L << 51;
    private const int FractionBits = 52;

    /// <summary>For arguments between −700 and 700. A NaN stays one.</summary>
    [MethodImpl(Simd.Inline)]
    public static Four Exp(Four x)
    {
        Four shifted = Step(x, 1.4426950408889634, Rounder), twos = shifted - Vector256.Create(Rounder);
        Four r = x - (twos * Ln2High) - (twos * Ln2Low), square = r * r, fourth = square * square;

        // Taylor's series to the 13th power, in pieces that do not wait for one another.
        Four low = Step(Step(r, 1.0 / 120, 1.0 / 24), square, Step(r, 1.0 / 6, 0.5));
        Four middle = Step(Step(r, 1.0 / 362880, 1.0 / 40320), square, Step(r, 1.0 / 5040, 1.0 / 720));
        Four high = Step(Step(r, 1.0 / 6227020800, 1.0 / 479001600), square, Step(r, 1.0 / 39916800, 1.0 / 3628800));
        Four series = Four.One + Step(Step(Step(high, fourth, middle), fourth, low), square, r);
        return series * (Four.One.AsInt64() + (shifted.AsInt64() << FractionBits)).AsDouble();
    }

    /// <summary>For finite arguments above 1e-300.</summary>
    [MethodImpl(Simd.Inline)]
    public static Four Log(Four x)
    {
        // x is a power of two times m, which lies between √½ and √2; and ln m = 2 artanh((m − 1) / (m + 1)).
        Vector256<long> one = Four.One.AsInt64();
        Vector256<long> biased = (x.AsInt64() + one - Vector256.Create(0.7071067811865476).AsInt64()) >>> FractionBits;
        Four m = (x.AsInt64() + one - (biased << FractionBits)).AsDouble();
        Four twos = (biased + Vector256.Create(Rounder).AsInt64()).AsDouble() - Vector256.Create(Rounder + 1023);
        Four s = (m - Four.One) / (m + Four.One), u = s * s, square = u * u, fourth = square * square;
        Four low = Step(Step(u, 2.0 / 9, 2.0 / 7), square, Step(u, 2.0 / 5, 2.0 / 3));
        Four middle = Step(Step(u, 2.0 / 17, 2.0 / 15), square, Step(u, 2.0 / 13, 2.0 / 11));
        Four series = Step(Step(Step(u, 2.0 / 21, 2.0 / 19), fourth, middle), fourth, low);
        return (twos * Ln2High) + (s + s + Step(series, s * u, twos * Ln2Low));
    }

    [MethodImpl(Simd.Inline)]
    private static Four Step(Four x, Four slope, Four constant) => Vector256.MultiplyAddEstimate(x, slope, constant);

    [MethodImpl(Simd.Inline)]
    private static Four Step(Four x, double slope, double constant) =>
        Step(x, Vector256.Create(slope), Vector256.Create(constant));
}
