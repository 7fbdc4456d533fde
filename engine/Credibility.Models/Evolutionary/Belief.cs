using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;

namespace Credibility.Models.Evolutionary;

/// <summary>What the filter knows of the means of a vector of risks, or the derivative of that by one parameter.</summary>
internal struct Belief<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>The estimate less <see cref="PriorMean"/>. Kept apart, it keeps its digits beside a large mean.</summary>
    public T Deviation;

    /// <summary>The estimate's error variance.</summary>
    public T Error;

    /// <summary>What would be expected without any observation. It moves only under shocks, as does its variance.</summary>
    public T PriorMean;

    public T PriorVariance;

    /// <summary>At a risk's first period.</summary>
    [MethodImpl(Simd.Inline)]
    public static Belief<T> First(double mean, double between) =>
        new() { Error = between, PriorMean = mean, PriorVariance = between };
}
