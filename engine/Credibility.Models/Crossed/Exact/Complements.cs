using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;

namespace Credibility.Models.Crossed.Exact;

/// <summary>Rates any combination of levels, seen or not, from <see cref="ExactSolution.Numbers"/>.</summary>
/// <remarks>
/// The numbers are: the largest factor, its count of levels and the count of dense unknowns; each factor's offset among
/// those; their values; their errors' covariance; for each level of the largest factor where its links start, its effect, its
/// premium's mse and the mean's share in that premium; where the links end; and the links, each a dense unknown and its share.
/// </remarks>
internal static class Complements
{
    private const int Heading = 3, PerLevel = 4;

    /// <summary>
    /// The mean plus the levels' effects, and its mse. With the interaction variance c and z = c / (c + within / weight),
    /// or 0 if the cell was never seen, the mse of the cell's premium is (1 − z) c + (1 − z)² times this one.
    /// </summary>
    /// <param name="numbers">The solution's; more may follow them.</param>
    /// <param name="levels">One for each factor; −1 leaves that factor out.</param>
    [MethodImpl(Simd.Hot)]
    public static (double Complement, double Mse) Of(ReadOnlySpan<double> numbers, ReadOnlySpan<int> levels)
    {
        int largest = (int)numbers[0], size = (int)numbers[2];
        ReadOnlySpan<double> offsets = numbers.Slice(Heading, levels.Length);
        ReadOnlySpan<double> dense = numbers.Slice(Heading + levels.Length, size);
        ReadOnlySpan<double> covariance = numbers.Slice(Heading + levels.Length + size, size * size), links = [];
        double complement = dense[^1], mse = covariance[^1], kept = 1;
        if (levels[largest] >= 0)
        {
            ReadOnlySpan<double> own = numbers[(Heading + levels.Length + size + (size * size) + (PerLevel * levels[largest]))..];
            (complement, mse, kept) = (complement + own[1], own[2], own[3]);
            links = numbers[(int)own[0]..(int)own[PerLevel]];
        }

        for (int factor = 0; factor < levels.Length; factor++)
        {
            if (factor == largest || levels[factor] < 0)
            {
                continue;
            }

            int position = (int)offsets[factor] + levels[factor];
            ReadOnlySpan<double> row = covariance.Slice(position * size, size);
            double shared = kept * row[^1];
            for (int link = 0; link < links.Length; link += 2)
            {
                shared += links[link + 1] * row[double.ConvertToIntegerNative<int>(links[link])];
            }

            for (int other = 0; other < factor; other++)
            {
                shared += other == largest || levels[other] < 0 ? 0 : row[(int)offsets[other] + levels[other]];
            }

            complement += dense[position];
            mse += row[position] + (2 * shared);
        }

        return (complement, Math.Max(mse, 0));
    }

    [MethodImpl(Simd.Hot)]
    public static double[] Numbers(Equations equations, double[] dense, double[] largest)
    {
        int size = equations.Size, firstError = Heading + equations.Offsets.Length + size;
        int own = firstError + (size * size), link = own + (PerLevel * largest.Length) + 1;
        var margin = new Margin(equations);
        long length = link;
        for (int level = 0; level < largest.Length; level++)
        {
            margin.Gather(level);
            length += 2 * margin.Positions.Length;
        }

        double[] numbers = new double[length];
        (numbers[0], numbers[1], numbers[2]) = (equations.Cells.Largest, largest.Length, size);
        Array.Copy(equations.Offsets, 0, numbers, Heading, equations.Offsets.Length);
        dense.CopyTo(numbers, firstError - size);
        Span<double> covariance = numbers.AsSpan(firstError, size * size);
        equations.Invert(covariance);
        var errors = new LevelErrors(equations, covariance);
        for (int level = 0; level < largest.Length; level++, own += PerLevel)
        {
            (numbers[own], numbers[own + 1], numbers[own + 2]) = (link, largest[level], errors.Next(level).Mse);
            margin = errors.Margin;
            numbers[own + 3] = margin.Kept;
            for (int i = 0; i < margin.Positions.Length; i++, link += 2)
            {
                (numbers[link], numbers[link + 1]) = (margin.Positions[i], -margin.Variance * margin.Values[i]);
            }
        }

        numbers[own] = link;
        return numbers;
    }
}
