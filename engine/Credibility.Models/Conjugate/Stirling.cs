using MathNet.Numerics;

namespace Credibility.Models.Conjugate;

/// <summary>The small parts of logarithms of gamma functions, which plain differences lose when shapes are large.</summary>
internal static class Stirling
{
    /// <summary>log Γ(x) − ((x − ½) log x − x + ½ log 2π).</summary>
    public static double Remainder(double x)
    {
        if (x < 12)
        {
            // One step up, because MathNet's reflection loses digits near 0.
            return SpecialFunctions.GammaLn(x + 1) - ((x + 0.5) * Math.Log(x)) + x - Constants.LogSqrt2Pi;
        }

        double s = 1 / (x * x);
        return ((1.0 / 12) - (s * ((1.0 / 360) - (s * ((1.0 / 1260) - (s * ((1.0 / 1680) - (s / 1188)))))))) / x;
    }

    /// <summary>log(1 + x) − x, given both x and that logarithm, which is used only where nothing cancels.</summary>
    public static double BelowTangent(double x, double logOfOnePlus)
    {
        if (Math.Abs(x) > 0.1)
        {
            return logOfOnePlus - x;
        }

        double r = x / (2 + x), square = r * r, series = 0;
        for (int odd = 15; odd >= 3; odd -= 2)
        {
            series = (series * square) + (2.0 / odd);
        }

        return r * ((series * square) - x);
    }

    /// <summary>exp(x) − 1 by Kahan's method. The runtime's cancels near 0, and MathNet's has only nine digits.</summary>
    public static double ExpMinusOne(double x)
    {
        double power = Math.Exp(x);
        if (power == 1)
        {
            return x;
        }

        return Math.Abs(x) > 0.5 ? power - 1 : (power - 1) * x / Math.Log(power);
    }

    /// <summary>log(x^s Γ(x − s) / Γ(x)), which tends to 0 as x grows.</summary>
    public static double LogGammaRatio(double x, double s) =>
        (s * (s + 0.5) / x) + ((x - s - 0.5) * BelowTangent(-s / x, Math.Log((x - s) / x))) + (Remainder(x - s) - Remainder(x));
}
