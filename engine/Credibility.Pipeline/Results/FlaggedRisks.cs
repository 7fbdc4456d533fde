using System.Globalization;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;

namespace Credibility.Pipeline.Results;

/// <summary>Counts the risks that call for a result column's <see cref="ResultColumn.Warning"/>.</summary>
internal sealed class FlaggedRisks(ResultShape shape)
{
    /// <summary>A count for each column: all that it holds, for another process to take up.</summary>
    public double[] Numbers { get; init; } = new double[shape.Columns.Count];

    public IEnumerable<Finding> Warnings => shape.Columns.Zip(Numbers).Where(column => column.Second > 0).Select(
        column => column.First.Warning! with
        {
            Message = column.First.Warning.Message.Replace("{risks}", column.Second.ToString("N0", CultureInfo.InvariantCulture)),
        });

    public void Add(Columns results)
    {
        for (int column = 0; column < Numbers.Length; column++)
        {
            if (shape.Columns[column].Warning is null)
            {
                continue;
            }

            foreach (double value in results[column])
            {
                Numbers[column] += value > 0 ? 1 : 0;
            }
        }
    }

    public void Merge(FlaggedRisks other)
    {
        for (int column = 0; column < Numbers.Length; column++)
        {
            Numbers[column] += other.Numbers[column];
        }
    }
}
