using System.Globalization;
using System.Numerics;
using System.Runtime.CompilerServices;
using Credibility.Core;
using Credibility.Core.Kernels;
using Credibility.Core.Modelling;

namespace Credibility.Batch.Rating;

/// <summary>Counts premiums below 0, which added effects and trends can give on a book of positive ratios.</summary>
internal sealed class NegativePremiums(ResultShape shape)
{
    private const int Risks = 0, Premiums = 1, Means = 2;

    private readonly int[] _premiums = Named(shape, "premium"), _means = Named(shape, "mean");

    /// <summary>All that it holds, for another process to take up.</summary>
    public double[] Numbers { get; init; } = new double[3];

    /// <summary>
    /// None if the ratios seem to have either sign: some risk's mean is negative or, where the results have no means, half of
    /// the premiums are.
    /// </summary>
    public Finding[] Warnings =>
        Numbers[Premiums] > 0 && Numbers[Means] == 0
        && (_means.Length > 0 || 2 * Numbers[Premiums] < Numbers[Risks] * _premiums.Length)
        ? [new(RunCodes.NegativePremiums, string.Create(CultureInfo.InvariantCulture, $"Premiums below 0: {Numbers[Premiums]:N0}. ")
            + "The model is linear and has no floor. If ratios cannot be negative, review these before use; "
            + "a tariff (--prior) that carries the large differences or the trend often avoids them.")]
        : [];

    public void Add(Columns results)
    {
        Numbers[Risks] += results.Rows;
        Numbers[Premiums] += Count(results, _premiums);
        Numbers[Means] += Count(results, _means);
    }

    public void Merge(NegativePremiums other)
    {
        for (int i = 0; i < Numbers.Length; i++)
        {
            Numbers[i] += other.Numbers[i];
        }
    }

    private static int[] Named(ResultShape shape, string name) =>
        [.. Enumerable.Range(0, shape.Columns.Count).Where(column => shape.Columns[column].Name.Split('_')[0] == name)];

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
