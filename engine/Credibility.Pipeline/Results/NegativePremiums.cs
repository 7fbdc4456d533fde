using System.Globalization;
using System.Numerics;
using System.Runtime.CompilerServices;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;
using Credibility.Pipeline.Scan;

namespace Credibility.Pipeline.Results;

/// <summary>Counts premiums below 0, which added effects and trends can give on a book of positive ratios.</summary>
internal sealed class NegativePremiums(ResultShape shape)
{
    /// <summary>With this share of its rows below 0, a book has ratios of either sign, and not just some recoveries.</summary>
    private const double EitherSign = 0.2;

    private readonly int[] _premiums = shape.Places(ColumnRole.Premium);

    /// <summary>The count, for another process to take up.</summary>
    public double[] Numbers { get; init; } = new double[1];

    /// <param name="totals">The book's.</param>
    /// <param name="among">Words that say which premiums were counted, if not the risks'.</param>
    public Finding[] Warnings(RowCounts totals, string among = "")
    {
        if (Numbers[0] == 0 || totals.NegativeRows >= EitherSign * totals.Used.Rows)
        {
            return [];
        }

        string message = string.Create(CultureInfo.InvariantCulture, $"Premiums below 0{among}: {Numbers[0]:N0}. ")
            + "The model is linear and has no floor. Review these before use, or set one with --floor; "
            + "a tariff (--prior) that carries the large differences or the trend often avoids them.";
        return [new(RunCodes.NegativePremiums, message)];
    }

    public void Add(Columns results) => Numbers[0] += Count(results, _premiums);

    public void Merge(NegativePremiums other) => Numbers[0] += other.Numbers[0];

    [MethodImpl(Simd.Hot)]
    private static long Count(Columns results, int[] columns)
    {
        long count = 0;
        Vector<long> below = default;
        foreach (int column in columns)
        {
            ReadOnlySpan<double> values = results[column];
            int row = 0;
            for (; row <= values.Length - Vector<double>.Count; row += Vector<double>.Count)
            {
                below -= Vector.LessThan(new Vector<double>(values[row..]), Vector<double>.Zero);
            }

            for (; row < values.Length; row++)
            {
                count += values[row] < 0 ? 1 : 0;
            }
        }

        return count + Vector.Sum(below);
    }
}
