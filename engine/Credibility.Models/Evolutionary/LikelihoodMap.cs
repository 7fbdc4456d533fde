using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Models.Evolutionary;

/// <summary>
/// A risk's deviance, Σ log F + v²/F over its one-step errors v with variances F; its gradient by the open parameters; and
/// the information Σ F′F′ᵀ/F² + 2 v′v′ᵀ/F, whose expectation is that of the second derivatives.
/// </summary>
/// <param name="values">By <see cref="Parameter"/>.</param>
/// <param name="hasShocks">See <see cref="EvolutionarySettings.HasShocks"/>.</param>
/// <param name="open">The parameters to differentiate by.</param>
/// <param name="clock">The book's.</param>
/// <param name="unit">A typical weight × F, which keeps products of them in range. It moves the deviance by a constant.</param>
internal sealed unsafe class LikelihoodMap(double[] values, bool hasShocks, int[] open, Clock clock, double unit)
    : HistoryMap(1 + open.Length + (open.Length * (open.Length + 1) / 2))
{
    /// <summary>So many variances are multiplied for each logarithm.</summary>
    public const int Factors = 12;

    private const int MaxOutputs = 1 + Parameter.Count + (Parameter.Count * (Parameter.Count + 1) / 2);

    private readonly Motion _motion = new(values, hasShocks, open);

    public Score Sum(ILevel risks)
    {
        HistoryMap map = WalkLikelihoodMap.Suits(values, hasShocks, open) ? new WalkLikelihoodMap(values, clock, unit) : this;
        double[] sums = risks.Sum(map, Outputs).Totals;
        int size = open.Length;
        double Information(int row, int column) => sums[1 + size + (row * (row + 1) / 2) + column];
        return new Score(
            sums[0],
            CreateVector.DenseOfArray(sums[1..(1 + size)]),
            CreateMatrix.Dense(size, size, (i, j) => Information(Math.Max(i, j), Math.Min(i, j))));
    }

    [MethodImpl(Simd.Hot)]
    protected override void Walk<T>(Columns statistics, Columns output, int start, int end)
    {
        Debug.Assert(open.Length <= Parameter.Count && output.Holds(Outputs, end));
        byte* room = stackalloc byte[((MaxOutputs + (6 * (Parameter.Count + 1))) * sizeof(T)) + 63];
        T* sums = (T*)(((nuint)room + 63) & ~(nuint)63), terms = sums + MaxOutputs;
        var beliefs = (Belief<T>*)(terms + (2 * Parameter.Count));
        (Clock time, Motion motion, int outputs) = (clock, _motion, Outputs);
        for (int row = start; row < end; row += T.Count)
        {
            new Span<T>(sums, outputs).Clear();
            *beliefs = Belief<T>.First(values[Parameter.Mean], values[Parameter.Between]);
            for (int i = 0; i < open.Length; i++)
            {
                double byMean = open[i] == Parameter.Mean ? 1 : 0;
                double byBetween = open[i] == Parameter.Between ? 1 : 0;
                beliefs[1 + i] = Belief<T>.First(byMean, byBetween);
            }

            var cursor = new Cursor<T>(statistics, row);
            T product = 1.0, perUnit = 1 / unit;
            for (int seen = 1; cursor.MoveNext(time); seen++)
            {
                motion.Advance(beliefs, cursor.Gap);
                product *= T.Select(cursor.Observed, Observe(cursor.Weight, cursor.Ratio, beliefs, sums, terms) * perUnit, 1.0);
                if (seen % Factors == 0)
                {
                    *sums += Logarithm(product);
                    product = 1.0;
                }
            }

            *sums += Logarithm(product);
            for (int column = 0; column < outputs; column++)
            {
                sums[column].Store(output.Start(column) + row);
            }
        }
    }

    [MethodImpl(Simd.Hot | MethodImplOptions.NoInlining)]
    public static T Logarithm<T>(T value)
        where T : unmanaged, ILanes<T> => T.Log(value);

    /// <summary>Takes in one observation, adds its terms but for the logarithm, and returns weight × F.</summary>
    [MethodImpl(Simd.Hot | MethodImplOptions.NoInlining)]
    private T Observe<T>(T weight, T ratio, Belief<T>* beliefs, T* sums, T* terms)
        where T : unmanaged, ILanes<T>
    {
        int[] parameters = open;
        T within = values[Parameter.Within], observed = T.Above(weight, default);
        T error = beliefs->Error, total = (error * weight) + within, inverse = ((T)1.0 / total) & observed;
        T precision = weight * inverse, gain = error * precision, rest = T.Select(observed, within * inverse, 1.0);
        T miss = ratio - beliefs->PriorMean - beliefs->Deviation, pull = miss * precision, surprise = (T)1.0 - (miss * pull);
        *sums += miss * pull;
        beliefs->Deviation += gain * miss;
        beliefs->Error = rest * error;

        T* information = sums + 1 + parameters.Length;
        for (int i = 0; i < parameters.Length; i++)
        {
            // F′/F has a part from the estimate's error and one from the noise. The forecast's derivative is −v′.
            Belief<T>* tangent = beliefs + 1 + i;
            T ofError = tangent->Error * precision, ofNoise = parameters[i] == Parameter.Within ? inverse : default;
            T spread = ofError + ofNoise, forecast = tangent->PriorMean + tangent->Deviation;
            tangent->Deviation += (((rest * ofError) - (gain * ofNoise)) * miss) - (gain * forecast);
            tangent->Error = (rest * rest * tangent->Error) + (gain * error * ofNoise);
            sums[1 + i] += (spread * surprise) - ((pull + pull) * forecast);

            terms[2 * i] = spread;
            terms[(2 * i) + 1] = forecast;
            T weighted = (precision + precision) * forecast;
            for (T* other = terms; other <= terms + (2 * i); other += 2)
            {
                *information++ += (spread * other[0]) + (weighted * other[1]);
            }
        }

        return total;
    }
}
