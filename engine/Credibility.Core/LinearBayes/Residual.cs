using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Core.LinearBayes;

/// <summary>An unknown or an observation, less the multiples of observations that have been taken out of it so far.</summary>
internal sealed class Residual(string name, Vector<double> loadings, Vector<double> coefficients, double scale)
{
    public string Name => name;

    public Vector<double> Loadings => loadings;

    /// <summary>How much of each observation it holds.</summary>
    public Vector<double> Coefficients => coefficients;

    public double Variance { get; private set; } = loadings.DotProduct(loadings);

    public double Deviation => Math.Sqrt(Variance);

    /// <summary>The standard deviation that it began with, which its rounding errors grow with.</summary>
    public double Scale => scale;

    public double ShareLeft => scale > 0 ? Deviation / scale : 0;

    /// <summary>Takes out what another residual says about this one.</summary>
    public void Remove(Residual other) => Subtract(loadings.DotProduct(other.Loadings) / other.Variance, other);

    public void Subtract(double multiple, Residual other)
    {
        if (multiple != 0)
        {
            Subtract(loadings.AsArray(), multiple, other.Loadings.AsArray());
            Subtract(coefficients.AsArray(), multiple, other.Coefficients.AsArray());
            Variance = loadings.DotProduct(loadings);
        }
    }

    private static void Subtract(double[] from, double multiple, double[] other) =>
        TensorPrimitives.MultiplyAdd<double>(other, -multiple, from, from);
}
