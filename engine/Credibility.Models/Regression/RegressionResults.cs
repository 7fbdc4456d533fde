using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Statistics;
using Credibility.Core.Vectors;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Models.Regression;

/// <summary>The result columns of risks and groups, and how each is read from the recursion.</summary>
internal sealed class RegressionResults
{
    private const int Observations = 0, Weight = 1;

    private readonly int _size;
    private readonly (int Row, int Column)[] _factors = [];
    private readonly (int Row, int Column)[] _errors = [];

    public RegressionResults(IReadOnlyList<string> coefficients, bool hasMatrices)
    {
        _size = coefficients.Count;
        if (hasMatrices)
        {
            _factors = [.. Enumerable.Range(0, _size * _size).Select(entry => Math.DivRem(entry, _size))];
            _errors = [.. _factors.Where(entry => entry.Row <= entry.Column)];
        }

        ResultColumn[] columns =
        [
            ResultColumn.For(ColumnRole.Observations),
            ResultColumn.For(ColumnRole.Weight),
            .. coefficients.Select(name => ResultColumn.For(ColumnRole.Coefficient, name)),
            ResultColumn.For(ColumnRole.Premium),
            ResultColumn.For(ColumnRole.Mse),
            .. _factors.Select(entry => new ResultColumn($"z_{coefficients[entry.Row]}_{coefficients[entry.Column]}")),
            .. _errors.Select(entry => new ResultColumn($"mse_{coefficients[entry.Row]}_{coefficients[entry.Column]}")),
        ];
        var names = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        Shape = Array.Find(columns, column => !names.Add(column.Name)) is { } clash
            ? throw CredibilityException.Usage($"--matrices would write two columns called '{clash.Name}'. Rename a covariate.")
            : new ResultShape(columns, Balances: []);
    }

    public ResultShape Shape { get; }

    /// <summary>Null for the observations and the weight, which are no part of the recursion.</summary>
    public Reading?[] Readings(Design design, double[] point)
    {
        Vector<double> row = design.Row(point);
        return
        [
            null,
            null,
            .. Enumerable.Range(0, _size).Select(design.Basis.Estimate),
            Reading.Estimate(row, design.Height(point)),
            Reading.Mse(row),
            .. _factors.Select(entry => design.Basis.Factor(entry.Row, entry.Column)),
            .. _errors.Select(entry => design.Basis.Mse(entry.Row, entry.Column)),
        ];
    }

    public static double[][][] Groups(Hierarchy hierarchy, Census census, VectorSweep sweep, Reading?[] readings)
    {
        var groups = new double[hierarchy.Parents.Length][][];
        double[][] totals = census.ByParent;
        for (int level = groups.Length - 1; level >= 0; level--)
        {
            groups[level] = [.. totals, .. sweep.ReadGroups(level, readings)[totals.Length..]];
            totals = [.. totals.Select(column => SumByParent(hierarchy, level, column))];
        }

        return groups;
    }

    /// <summary>Adds up a number of each node of a level above the risks.</summary>
    public static double[] SumByParent(Hierarchy hierarchy, int level, double[] values)
    {
        double[] sums = new double[hierarchy.CountAbove(level)];
        for (int node = 0; node < values.Length; node++)
        {
            sums[hierarchy.Parents[level][node]] += values[node];
        }

        return sums;
    }

    public static NodeMap Rater(VectorRater recursion) => new RiskMap(recursion);

    private sealed class RiskMap(VectorRater recursion) : NodeMap(recursion.Outputs, recursion.ParentValues)
    {
        public override void Apply(Columns statistics, Columns parent, Columns output)
        {
            statistics[WeightedCovariances.Count].CopyTo(output[Observations]);
            statistics[WeightedCovariances.Weight].CopyTo(output[Weight]);
            recursion.Apply(statistics, parent, output);
        }
    }
}
