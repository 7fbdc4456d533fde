using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Pipeline.Jobs;

namespace Credibility.Pipeline.Adjustments;

/// <summary>What one pass finds of a group at one factor. The totals are of weight × premium.</summary>
internal struct GroupSums()
{
    /// <summary>Before the limits, and the same of absolute values, against which a difference is judged.</summary>
    public double Target, Size;

    /// <summary>After the limits, and how fast that grows with the factor.</summary>
    public double Total, Slope;

    /// <summary>The totals at a factor of 0 and of infinity.</summary>
    public double MinTotal, MaxTotal;

    /// <summary>The total does not change below the first factor or above the second.</summary>
    public double FirstKink = double.PositiveInfinity, LastKink;

    /// <summary>The nearest factors on either side at which a premium leaves its limit.</summary>
    public double KinkBelow, KinkAbove = double.PositiveInfinity;

    /// <param name="weight">Above 0.</param>
    /// <param name="premium">Before the factor and the limits.</param>
    /// <param name="factor">The group's.</param>
    /// <param name="min">The lowest premium that the limits allow this risk.</param>
    /// <param name="max">The highest.</param>
    [MethodImpl(Simd.Inline)]
    public void Add(double weight, double premium, double factor, double min, double max)
    {
        double scaled = Bounds.Scale(premium, factor), final = weight * double.ClampNative(scaled, min, max);
        Target += weight * premium;
        Size += weight * Math.Abs(premium);
        Total += final;
        if (premium <= 0 || max <= 0 || min == max)
        {
            MinTotal += final;
            MaxTotal += final;
            return;
        }

        min = double.MaxNative(min, 0);
        double enters = min / premium, leaves = max / premium;
        MinTotal += weight * min;
        MaxTotal += weight * max;
        (FirstKink, LastKink) = (double.MinNative(FirstKink, enters), double.MaxNative(LastKink, leaves));
        if (scaled < min)
        {
            KinkAbove = double.MinNative(KinkAbove, enters);
        }
        else if (scaled > max)
        {
            KinkBelow = double.MaxNative(KinkBelow, leaves);
        }
        else
        {
            Slope += weight * premium;
        }
    }

    public void Merge(in GroupSums other)
    {
        (Target, Size, Total, Slope) = (Target + other.Target, Size + other.Size, Total + other.Total, Slope + other.Slope);
        (MinTotal, MaxTotal) = (MinTotal + other.MinTotal, MaxTotal + other.MaxTotal);
        (FirstKink, LastKink) = (Math.Min(FirstKink, other.FirstKink), Math.Max(LastKink, other.LastKink));
        (KinkBelow, KinkAbove) = (Math.Max(KinkBelow, other.KinkBelow), Math.Min(KinkAbove, other.KinkAbove));
    }
}
