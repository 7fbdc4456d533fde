using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Statistics;

namespace Credibility.Models.Hierarchical.Variations;

/// <summary>The <see cref="WeightedMoments"/> of the transformed ratio, and then Σ w x, which the book is balanced to.</summary>
internal sealed unsafe class TransformedMoments(Transform transform) : IRiskStatistics
{
    public const int Total = WeightedMoments.Size;

    private const int Overread = 8;

    [ThreadStatic]
    private static ColumnBuffer? s_transformed;

    private readonly WeightedMoments _moments = new();

    public int Width => Total + 1;

    public string Signature => $"weighted moments of {transform.Formula}";

    [MethodImpl(Simd.Hot)]
    public void Summarise(Columns rows, ReadOnlySpan<int> starts, ReadOnlySpan<nint> risks)
    {
        Debug.Assert(rows.Width >= 2 && (risks.IsEmpty || starts[risks.Length] <= rows.Rows));
        if (s_transformed is null || s_transformed.All.Rows < rows.Rows + Overread)
        {
            s_transformed = new ColumnBuffer(2, rows.Rows + Overread);
        }

        Columns transformed = s_transformed.First(rows.Rows);
        double* weights = rows.Start(0), ratios = rows.Start(1);
        for (int run = 0; run < risks.Length; run++)
        {
            double total = 0;
            for (int row = starts[run]; row < starts[run + 1]; row++)
            {
                transformed.Start(0)[row] = weights[row];
                transformed.Start(1)[row] = weights[row] > 0 ? transform.Forward(ratios[row]) : 0;
                total += weights[row] * ratios[row];
            }

            ((double*)risks[run])[Total] = total;
        }

        _moments.Summarise(transformed, starts, risks);
    }

    [MethodImpl(Simd.Hot)]
    public void Add(ReadOnlySpan<nint> rows, ReadOnlySpan<nint> risks)
    {
        Debug.Assert(!rows.Contains(0) && !risks[..rows.Length].Contains(0));
        for (int i = 0; i < rows.Length; i++)
        {
            double* row = (double*)rows[i], risk = (double*)risks[i];
            if (row[0] > 0)
            {
                WeightedMoments.Combine(risk, 1, row[0], transform.Forward(row[1]), 0);
                risk[Total] += row[0] * row[1];
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    public void Merge(ReadOnlySpan<nint> parts, ReadOnlySpan<nint> risks)
    {
        Debug.Assert(!parts.Contains(0) && !risks[..parts.Length].Contains(0));
        _moments.Merge(parts, risks);
        for (int i = 0; i < parts.Length; i++)
        {
            ((double*)risks[i])[Total] += ((double*)parts[i])[Total];
        }
    }
}
