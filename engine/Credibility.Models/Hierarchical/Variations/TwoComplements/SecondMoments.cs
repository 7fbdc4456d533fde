using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Statistics;

namespace Credibility.Models.Hierarchical.Variations.TwoComplements;

/// <summary>A risk's <see cref="WeightedMoments"/>, and then how many rows have a second estimate, and its range.</summary>
internal sealed unsafe class SecondMoments : IRiskStatistics
{
    public const int Known = WeightedMoments.Size, Least = Known + 1, Most = Known + 2;

    /// <summary>What a blank reads as, since a row's numbers are all finite.</summary>
    public const double Blank = double.MinValue;

    private const int RowWeight = 0, RowEstimate = 2;

    private readonly WeightedMoments _moments = new();

    public int Width => Most + 1;

    public string Signature => "weighted moments and a second estimate";

    [MethodImpl(Simd.Hot)]
    public void Summarise(Columns rows, ReadOnlySpan<int> starts, ReadOnlySpan<nint> risks)
    {
        Debug.Assert(rows.Width > RowEstimate && starts[risks.Length] <= rows.Rows);
        _moments.Summarise(rows, starts, risks);
        double* weights = rows.Start(RowWeight), estimates = rows.Start(RowEstimate);
        for (int run = 0; run < risks.Length; run++)
        {
            double* risk = (double*)risks[run];
            risk[Known] = risk[Least] = risk[Most] = 0;
            for (int row = starts[run]; row < starts[run + 1]; row++)
            {
                AddRow(risk, weights[row], estimates[row]);
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    public void Add(ReadOnlySpan<nint> rows, ReadOnlySpan<nint> risks)
    {
        Debug.Assert(rows.Length == risks.Length);
        _moments.Add(rows, risks);
        for (int i = 0; i < rows.Length; i++)
        {
            double* row = (double*)rows[i];
            AddRow((double*)risks[i], row[RowWeight], row[RowEstimate]);
        }
    }

    [MethodImpl(Simd.Hot)]
    public void Merge(ReadOnlySpan<nint> parts, ReadOnlySpan<nint> risks)
    {
        Debug.Assert(parts.Length == risks.Length);
        _moments.Merge(parts, risks);
        for (int i = 0; i < parts.Length; i++)
        {
            double* part = (double*)parts[i];
            if (part[Known] > 0)
            {
                Widen((double*)risks[i], part[Known], part[Least], part[Most]);
            }
        }
    }

    [MethodImpl(Simd.Inline)]
    private static void AddRow(double* risk, double weight, double estimate)
    {
        Debug.Assert(weight >= 0);
        if (weight > 0 && estimate != Blank)
        {
            Widen(risk, 1, estimate, estimate);
        }
    }

    [MethodImpl(Simd.Inline)]
    private static void Widen(double* risk, double known, double least, double most)
    {
        Debug.Assert(least <= most);
        risk[Least] = risk[Known] > 0 ? Math.Min(risk[Least], least) : least;
        risk[Most] = risk[Known] > 0 ? Math.Max(risk[Most], most) : most;
        risk[Known] += known;
    }
}
