using System.Runtime.CompilerServices;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;

namespace Credibility.Models.Evolutionary;

/// <summary>The random walks of one level's nodes in a synthetic book.</summary>
internal readonly record struct Walks(RandomStream Steps, double Between, double Drift)
{
    /// <summary>Where a node's walk about a mean has come to in a period.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double At(long node, int period, double mean = 0)
    {
        long first = node * RowPlace.MaxPeriods;
        double walk = 0;
        for (int step = 1; step <= period; step++)
        {
            walk += Steps.Bell(first + step);
        }

        return mean + (Math.Sqrt(Between) * Steps.Bell(first)) + (Math.Sqrt(Drift) * walk);
    }
}
