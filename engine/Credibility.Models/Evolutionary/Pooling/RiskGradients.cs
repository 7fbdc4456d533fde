using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;

namespace Credibility.Models.Evolutionary.Pooling;

/// <summary>
/// The derivatives of the book's deviance by the risks' own variances. They are those of each risk's deviance about its parent's
/// path, averaged over what is believed of that path. The filter carries them along.
/// </summary>
internal sealed unsafe class RiskGradients(PathGrid grid, double[] variances, double[] parents) : IAccumulator
{
    private const int Within = 0, Between = 1, Drift = 2, Count = 3;

    private readonly double[] _steps = grid.Steps(Variances.OfRisks(variances));
    private readonly double[] _terms = new double[Gradients.Terms(Count)];

    /// <summary>One pass, with the beliefs about the risks' <paramref name="parents"/>.</summary>
    public static void AddTo(Gradients gradients, ILevel risks, PathGrid grid, double[] variances, double[] parents)
    {
        double[] terms = new double[Gradients.Terms(Count)];
        risks.Reduce(
            NodeMap.Nothing,
            _ => new RiskGradients(grid, variances, parents),
            part => TensorPrimitives.Add(terms, part._terms, terms));
        gradients.Add(Variances.PlacesOfRisks(variances.Length), terms);
    }

    public void Add(Block block, Columns outputs)
    {
        var loop = new Loop(this, block);
        Simd.Run(ref loop);
    }

    [MethodImpl(Simd.Hot)]
    private void Add<T>(Block block)
        where T : unmanaged, ILanes<T>
    {
        using var strip = new Strip<T>(grid, _terms.Length + ((1 + Count) * grid.Length) + (Count * Tangent<T>.Vectors));
        T* terms = strip.Scratch;
        new Span<T>(terms, _terms.Length).Clear();
        for (int run = 0, start = 0; run < block.RunEnds.Length; start = block.RunEnds[run++])
        {
            ReadOnlySpan<double> parent = parents.AsSpan(block.RunParents[run] * grid.BeliefWidth, grid.BeliefWidth);
            for (int row = start; row < block.RunEnds[run]; row += T.Count)
            {
                strip.Load(block.Statistics, row, block.RunEnds[run]);
                Filter(strip, parent, terms, terms + _terms.Length);
            }
        }

        for (int term = 0; term < _terms.Length; term++)
        {
            _terms[term] += terms[term].Sum();
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Filter<T>(in Strip<T> strip, ReadOnlySpan<double> parent, T* terms, T* scratch)
        where T : unmanaged, ILanes<T>
    {
        // How much of each of the parent's steps is left in the next surprise; then the same by each variance.
        int length = grid.Length;
        T* left = scratch;
        var tangents = (Tangent<T>*)(scratch + ((1 + Count) * length));
        new Span<Tangent<T>>(tangents, Count).Clear();
        tangents[Between].Error = 1.0;
        T within = variances[Variances.Within], error = default, estimate = default, doubt = default;
        double path = 0;
        for (int period = 0; period < length - 1; period++)
        {
            ReadOnlySpan<double> errors = parent.Slice(PathGrid.Row(period), period + 1);
            path += parent[grid.Vector + period];
            error += _steps[period];
            tangents[Drift].Error += grid.Gaps[period];
            doubt += TwiceDot(left, errors[..period]) + errors[period];
            left[period] = 1.0;

            var update = new Update<T>(error, strip.Weights[period], within);
            T surprise = strip.Means[period] - path - estimate, rest = update.Rest, precision = update.Precision;
            T unexplained = (T)1.0 - (precision * ((surprise * surprise) + doubt));
            T* information = terms + Count;
            for (int k = 0; k < Count; k++)
            {
                Tangent<T>* by = tangents + k;
                T* leftBy = left + ((1 + k) * length);
                by->Doubt += TwiceDot(leftBy, errors[..period]);
                leftBy[period] = default;
                T ofNoise = k == Within ? update.Inverse : default, ofError = by->Error * precision;
                by->LogVariance = ofError + ofNoise;
                by->Forecast = by->Estimate;
                terms[k] += (by->LogVariance * unexplained) + (precision * (by->Doubt - (surprise * by->Forecast * 2.0)));
                for (int j = 0; j <= k; j++)
                {
                    *information++ +=
                        (by->LogVariance * tangents[j].LogVariance) + (precision * by->Forecast * tangents[j].Forecast * 2.0);
                }

                T restBy = (update.Gain * ofNoise) - (rest * ofError);
                by->Estimate = (rest * by->Estimate) - (restBy * surprise);
                by->Error = (rest * rest * by->Error) + (update.Gain * ofNoise * error);
                by->Doubt = rest * ((rest * by->Doubt) + (restBy * doubt * 2.0));
                for (int step = 0; step <= period; step++)
                {
                    leftBy[step] = (rest * leftBy[step]) + (restBy * left[step]);
                }
            }

            estimate += update.Gain * surprise;
            error *= rest;
            doubt *= rest * rest;
            for (int step = 0; step <= period; step++)
            {
                left[step] *= rest;
            }
        }
    }

    [MethodImpl(Simd.Inline)]
    private static T TwiceDot<T>(T* vectors, ReadOnlySpan<double> numbers)
        where T : unmanaged, ILanes<T>
    {
        T sum = default;
        for (int i = 0; i < numbers.Length; i++)
        {
            sum += vectors[i] * numbers[i];
        }

        return sum + sum;
    }

    /// <summary>The filter's derivatives by one variance. Doubt is a surprise's variance from the parent's error.</summary>
    private struct Tangent<T>
        where T : unmanaged, ILanes<T>
    {
        public const int Vectors = 5;

        public T Estimate, Error, Doubt, LogVariance, Forecast;
    }

    private readonly ref struct Loop(RiskGradients gradients, Block block) : ILoop
    {
        private readonly Block _block = block;

        public void Run<T>()
            where T : unmanaged, ILanes<T> => gradients.Add<T>(_block);
    }
}
