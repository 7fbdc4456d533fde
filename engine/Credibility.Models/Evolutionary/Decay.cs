namespace Credibility.Models.Evolutionary;

/// <summary>What a gap of g periods does under persistence ρ, with the derivatives by ρ.</summary>
/// <param name="Carry">ρ^g, the share of a deviation that is left.</param>
/// <param name="Shocks">(1 − ρ^2g) / (1 − ρ²), the variance that is added, in units of the drift.</param>
/// <param name="CarryByRho">The derivative of the first.</param>
/// <param name="ShocksByRho">The derivative of the second.</param>
internal readonly record struct Decay(double Carry, double Shocks, double CarryByRho, double ShocksByRho)
{
    /// <summary>A negative persistence needs a whole gap.</summary>
    public static Decay Over(double gap, double persistence)
    {
        if (gap == 0)
        {
            return new Decay(1, 0, 0, 0);
        }

        if (persistence == 0)
        {
            return new Decay(0, 1, gap == 1 ? 1 : 0, 0);
        }

        // Hyperbolic functions keep the digits that 1 − ρ² loses near 1.
        double carry = Math.Pow(persistence, gap), rate = Math.Log(Math.Abs(persistence));
        double shocks = gap;
        if (Math.Abs(gap * rate) > 1)
        {
            shocks = (1 - (carry * carry)) / ((1 - persistence) * (1 + persistence));
        }
        else if (rate != 0)
        {
            shocks = Math.Exp((gap - 1) * rate) * Math.Sinh(gap * rate) / Math.Sinh(rate);
        }

        double growth = gap - 1 + (gap * Langevin(gap * rate)) - Langevin(rate);
        return new Decay(carry, shocks, gap * carry / persistence, shocks * growth / persistence);
    }

    /// <summary>coth x − 1/x.</summary>
    private static double Langevin(double x) =>
        Math.Abs(x) < 0.01 ? x * ((1.0 / 3) - (x * x * ((1.0 / 45) - (x * x * 2 / 945)))) : (1 / Math.Tanh(x)) - (1 / x);
}
