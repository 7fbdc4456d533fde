using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;

namespace Credibility.Models.Evolutionary.Pooling;

/// <summary>
/// The step up from the risks. A step of the parent's path shows in each later surprise of a risk's filter, scaled by the rests
/// in between. So the information on the steps is made of products of rests, and needs no inverse and no difference.
/// </summary>
internal sealed unsafe class RiskEvidence(PathGrid grid, double[] variances, ScatterSums sums) : IAccumulator
{
    private readonly double[] _steps = grid.Steps(Variances.OfRisks(variances));

    private ScatterSums Sums => sums;

    /// <summary>One pass. It fills <paramref name="evidence"/> with each parent's, one after another.</summary>
    public static void Gather(ILevel risks, PathGrid grid, double[] variances, double[] evidence)
    {
        Array.Clear(evidence);
        ConcurrentQueue<ScatterSums> spare = [];
        risks.Reduce(NodeMap.Nothing, Begin, part =>
        {
            part.Sums.AddTo(evidence);
            spare.Enqueue(part.Sums);
        });

        RiskEvidence Begin(int part)
        {
            ScatterSums sums = spare.TryDequeue(out ScatterSums? used) ? used : new ScatterSums();
            sums.Start(risks.Parents, grid.EvidenceWidth);
            return new RiskEvidence(grid, variances, sums);
        }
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
        int width = grid.EvidenceWidth;
        using var strip = new Strip<T>(grid, width + (3 * grid.Length));
        T* totals = strip.Scratch;
        for (int run = 0, start = 0; run < block.RunEnds.Length; start = block.RunEnds[run++])
        {
            new Span<T>(totals, width).Clear();
            for (int row = start; row < block.RunEnds[run]; row += T.Count)
            {
                strip.Load(block.Statistics, row, block.RunEnds[run]);
                Filter(strip, totals, totals + width);
            }

            Span<double> ofParent = sums.At(block.RunParents[run]);
            for (int entry = 0; entry < width; entry++)
            {
                ofParent[entry] += totals[entry].Sum();
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Filter<T>(in Strip<T> strip, T* totals, T* scratch)
        where T : unmanaged, ILanes<T>
    {
        int length = grid.Length;
        T* rests = scratch, precisions = rests + length, pulls = precisions + length, means = strip.Means;
        T within = variances[Variances.Within], error = default, estimate = default, deviance = default, weight = default;
        for (int period = 0; period < length; period++)
        {
            error += _steps[period];
            var update = new Update<T>(error, strip.Weights[period], within);
            T surprise = means[period] - estimate;
            rests[period] = update.Rest;
            precisions[period] = update.Precision;
            pulls[period] = update.Precision * surprise;
            deviance += T.Log(update.Total) + (pulls[period] * surprise);
            weight += strip.Weights[period];
            estimate += update.Gain * surprise;
            error *= update.Rest;
        }

        T information = default, pull = default;
        for (int step = length - 1; step >= 0; step--)
        {
            information = precisions[step] + (rests[step] * rests[step] * information);
            pull = pulls[step] + (rests[step] * pull);
            totals[grid.Vector + step] += pull;
            T* row = totals + PathGrid.Row(step);
            T shared = information;
            row[step] += shared;
            for (int earlier = step - 1; earlier >= 0; earlier--)
            {
                shared *= rests[earlier];
                row[earlier] += shared;
            }
        }

        totals[grid.Deviance] += deviance;
        totals[grid.Observations] += strip.Observations;
        totals[grid.Weight] += weight;
    }

    private readonly ref struct Loop(RiskEvidence evidence, Block block) : ILoop
    {
        private readonly Block _block = block;

        public void Run<T>()
            where T : unmanaged, ILanes<T> => evidence.Add<T>(_block);
    }
}
