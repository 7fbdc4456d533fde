using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;

namespace Credibility.Models.Distribution;

/// <summary>Least squares under the constraints of a distribution function, by pooling adjacent violators.</summary>
internal static unsafe class Isotonic
{
    /// <summary>Makes each row non-decreasing from column to column, and keeps it in [0, 1].</summary>
    [MethodImpl(Simd.Hot)]
    public static void MakeProper(Columns values)
    {
        Span<double> means = stackalloc double[values.Width];
        Span<int> sizes = stackalloc int[values.Width];
        for (int row = 0; row < values.Rows; row++)
        {
            int pools = 0;
            for (int column = 0; column < values.Width; column++)
            {
                (double mean, int size) = (values.Start(column)[row], 1);
                while (pools > 0 && means[pools - 1] > mean)
                {
                    pools--;
                    size += sizes[pools];
                    mean += (means[pools] - mean) * sizes[pools] / size;
                }

                (means[pools], sizes[pools]) = (mean, size);
                pools++;
            }

            for (int pool = 0, column = 0; pool < pools; pool++)
            {
                Debug.Assert(column + sizes[pool] <= values.Width);
                for (int end = column + sizes[pool]; column < end; column++)
                {
                    values.Start(column)[row] = Math.Clamp(means[pool], 0, 1);
                }
            }
        }
    }
}
