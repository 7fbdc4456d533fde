using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Vectors;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Models.Multivariate;

/// <summary>The result columns: what each is called, and how it is read off a node.</summary>
internal sealed unsafe class MeasureResults
{
    public const int Observations = 0;

    private const int ColumnsPerMeasure = 4;

    private readonly MultivariateSettings _settings;

    /// <exception cref="CredibilityException">The measures' names would give two columns the same name.</exception>
    public MeasureResults(MultivariateSettings settings)
    {
        _settings = settings;
        ResultColumn[] columns = [.. Describe(new double[settings.Layout.Size]).Select(column => column.Column)];
        HashSet<string> seen = new(StringComparer.OrdinalIgnoreCase);
        if (Array.Find(columns, column => !seen.Add(column.Name)) is { } repeated)
        {
            throw CredibilityException.Usage(
                $"With --matrices, two result columns would be called '{repeated.Name}'. Rename a measure, or leave it out.");
        }

        Shape = new(columns, [.. settings.Names.Select((_, j) => new BalanceColumns(Weight(j), Mean(j), Mean(j) + 1))]);
    }

    public ResultShape Shape { get; }

    public static int Weight(int measure) => 1 + (measure * ColumnsPerMeasure);

    public static int Mean(int measure) => Weight(measure) + 1;

    /// <summary>For each column; null for those that describe the node's own experience.</summary>
    /// <param name="origin">Where the evidence measures from.</param>
    public Reading?[] Readings(double[] origin) => [.. Describe(origin).Select(column => column.Reading)];

    /// <summary>Adds a risk's own experience to what <paramref name="rater"/> reads.</summary>
    public NodeMap WithExperience(VectorRater rater) => new RiskMap(_settings.Layout, rater);

    private IEnumerable<(ResultColumn Column, Reading? Reading)> Describe(double[] origin)
    {
        IReadOnlyList<string> names = _settings.Names;
        Vector<double> centre = Vector<double>.Build.Dense(origin);
        Basis basis = Basis.Shifted(centre);
        yield return (ResultColumn.For(ColumnRole.Observations), null);
        for (int j = 0; j < names.Count; j++)
        {
            yield return (ResultColumn.For(ColumnRole.Weight, names[j]), null);
            yield return (ResultColumn.For(ColumnRole.Experience, names[j]), null);
            yield return (ResultColumn.For(ColumnRole.Premium, names[j]), basis.Estimate(j));
            yield return (ResultColumn.For(ColumnRole.Mse, names[j]), basis.Mse(j, j));
        }

        if (_settings.Combination is { } coefficients)
        {
            Vector<double> combination = Vector<double>.Build.Dense(coefficients);
            yield return (ResultColumn.For(ColumnRole.Premium), Reading.Estimate(combination, combination * centre));
            yield return (ResultColumn.For(ColumnRole.Mse), Reading.Mse(combination));
        }

        int[] indices = _settings.Matrices ? [.. Enumerable.Range(0, names.Count)] : [];
        (int, int)[] entries = [.. indices.SelectMany(j => indices.Select(k => (j, k)))];
        foreach ((int j, int k) in entries)
        {
            ResultColumn entry = new($"z_{names[j]}_{names[k]}");
            yield return (j == k ? entry with { Role = ColumnRole.Credibility, Of = names[j] } : entry, basis.Factor(j, k));
        }

        foreach ((int j, int k) in entries.Where(entry => entry.Item1 < entry.Item2))
        {
            yield return (new($"mse_{names[j]}_{names[k]}"), basis.Mse(j, k));
        }
    }

    private sealed class RiskMap(MeasureLayout layout, VectorRater rater) : NodeMap(rater.Outputs, rater.ParentValues)
    {
        public override void Apply(Columns statistics, Columns parent, Columns output)
        {
            Debug.Assert(statistics.Width >= layout.MinWidth && output.Holds(Outputs, statistics.Rows));
            rater.Apply(statistics, parent, output);
            statistics[MeasureLayout.Observations].CopyTo(output[Observations]);
            for (int j = 0; j < layout.Size; j++)
            {
                statistics[layout.Weight(j)].CopyTo(output[Weight(j)]);
                double* means = statistics.Start(layout.Mean(j));
                Simd.ForRows(statistics.Rows, new ObservedMean(output.Start(Weight(j)), means, output.Start(Mean(j))));
            }
        }
    }

    private readonly struct ObservedMean(double* weights, double* means, double* output) : IRowwise
    {
        [MethodImpl(Simd.Inline)]
        public void At<T>(int row)
            where T : unmanaged, ILanes<T> =>
            T.Select(T.Above(T.Load(weights + row), default), T.Load(means + row), double.NaN).Store(output + row);
    }
}
