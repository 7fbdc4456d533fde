using Credibility.Core.Passes;
using Credibility.Core.Vectors;
using Credibility.Tests.Support;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Tests.Vectors;

public enum VectorForm
{
    Regression,
    Jewell,
    Venter,
}

/// <summary>A small ragged book, as evidence for the recursion and as single observations for the dense oracle.</summary>
internal sealed class RandomVectorBook
{
    private readonly Random _random;
    private readonly VectorForm _form;
    private readonly int[][] _parents;
    private readonly List<Observation> _observations = [];

    /// <param name="seed">Of all that is random.</param>
    /// <param name="form">The kind of rows.</param>
    /// <param name="size">The entries of b.</param>
    /// <param name="counts">The number of nodes at each level, coarsest first.</param>
    /// <param name="rank">Of every true Λ.</param>
    /// <param name="spread">Multiplies every true Λ.</param>
    /// <param name="top">Multiplies the coarsest level's Λ again.</param>
    public RandomVectorBook(int seed, VectorForm form, int size, int[] counts, int rank, double spread = 1, double top = 1)
    {
        (_random, _form, Size) = (new Random(seed), form, size);
        _parents = [.. counts.Select((count, level) =>
            Enumerable.Range(0, count).Select(node => level == 0 ? 0 : node * counts[level - 1] / count).ToArray())];
        Matrix<double>[] roots = [.. counts.Select((_, level) =>
            Draw(size, rank) * Math.Sqrt((level == 0 ? top : 1) * spread / Math.Max(rank, 1)))];
        int measures = form == VectorForm.Regression ? 1 : size;
        Matrix<double> mixing = Draw(measures, measures);
        Matrix<double> within = mixing.TransposeAndMultiply(mixing) + Matrix<double>.Build.DenseIdentity(measures);
        within = form == VectorForm.Venter ? Matrix<double>.Build.DenseOfDiagonalVector(within.Diagonal()) : within;
        Truth = new VectorVariances(within, [.. roots.Select(root => root.TransposeAndMultiply(root))]);

        Vector<double>[] vectors = [Draw(size)];
        for (int level = 0; level < counts.Length; level++)
        {
            vectors = [.. _parents[level].Select(parent => vectors[parent] + (roots[level] * Draw(size)))];
        }

        for (int risk = 0; risk < vectors.Length; risk++)
        {
            AddRows(risk, vectors[risk], within.Cholesky().Factor);
        }
    }

    public int Size { get; }

    public VectorVariances Truth { get; }

    public IReadOnlyList<int[]> Parents => _parents;

    public Vector<double> Draw(int size) => Vector<double>.Build.Dense(size, _ => Normal.Sample(_random, 0, 1));

    /// <summary>With <paramref name="reversed"/>, each level's nodes come in the opposite order.</summary>
    public VectorLikelihood Likelihood(VectorPrior? prior = null, bool reversed = false)
    {
        int measures = Truth.Within.RowCount, risks = _parents[^1].Length;
        Matrix<double> squares = Matrix<double>.Build.Dense(measures, measures);
        double[][] statistics = [.. Enumerable.Range(0, Size * (Size + 3) / 2).Select(_ => new double[risks])];
        foreach (IGrouping<int, Observation> rows in _observations.GroupBy(row => row.Risk))
        {
            Matrix<double> information = rows.Select(row => row.Weight * row.Y.OuterProduct(row.Y)).Aggregate((a, b) => a + b);
            Vector<double> score = rows.Select(row => row.Weight * row.X * row.Y).Aggregate((a, b) => a + b);
            foreach ((int column, double value) in Symmetric.Pack(information).Concat(score).Index())
            {
                statistics[column][reversed ? risks - 1 - rows.Key : rows.Key] = value;
            }

            Vector<double> own = (information + (1e-12 * Matrix<double>.Build.DenseIdentity(Size))).Solve(score);
            foreach ((Observation a, Observation b) in rows.Join(rows, a => a.Row, b => b.Row, (a, b) => (a, b)))
            {
                squares[a.Measure, b.Measure] += a.Weight * (a.X - (a.Y * own)) * (b.X - (b.Y * own));
            }
        }

        int[][] parents =
            reversed ? [.. _parents.Select(level => level.Reverse().Select(p => level[^1] - p).ToArray())] : _parents;
        var book = new Book(new Hierarchy(parents[..^1]), new MemoryLevel(statistics, parents[^1], parents[^1][^1] + 1));
        double[] counts = [.. Enumerable.Range(0, measures).Select(j => (double)_observations.Count(row => row.Measure == j))];
        return new(book, new StoredEvidence(Size), prior, new Residuals(squares, counts, _form == VectorForm.Venter));
    }

    public DenseOracle Oracle(VectorVariances variances, VectorPrior? prior)
    {
        int last = _parents.Length - 1;
        return new DenseOracle(
            [.. _observations.Select(row => row.X)],
            (i, j) => Covariance(variances, prior, last, _observations[i].Risk, _observations[i].Y, j) + Noise(i, j),
            i => prior is null ? 0 : prior.Mean * _observations[i].Y,
            prior is null ? i => _observations[i].Y.ToArray() : null);

        double Noise(int i, int j) => _observations[i].Row == _observations[j].Row
            ? variances.Within[_observations[i].Measure, _observations[j].Measure] / _observations[i].Weight
            : 0;
    }

    /// <summary>The oracle's forecast of yᵀ b for a node.</summary>
    public (double Premium, double Mse) Predict(DenseOracle oracle, VectorPrior? prior, int level, int node, Vector<double> y) =>
        oracle.Predict(
            prior is null ? 0 : prior.Mean * y,
            Truth.Between.Take(level + 1).Append(prior?.Variance).Sum(variance => variance is null ? 0 : y * variance * y),
            i => Covariance(Truth, prior, level, node, y, i),
            y.ToArray());

    /// <summary>Of a node's yᵀ b with an observation, through the effects that they share.</summary>
    private double Covariance(
        VectorVariances variances, VectorPrior? prior, int level, int node, Vector<double> y, int observation)
    {
        (int other, Vector<double> design) = (_observations[observation].Risk, _observations[observation].Y);
        double sum = prior?.Variance is { } universal ? y * universal * design : 0;
        for (int at = _parents.Length - 1; at >= 0; other = _parents[at--][other])
        {
            if (at <= level)
            {
                sum += node == other ? y * variances.Between[at] * design : 0;
                node = _parents[at][node];
            }
        }

        return sum;
    }

    private Matrix<double> Draw(int size, int rank) =>
        Matrix<double>.Build.Dense(size, size, (_, k) => k < rank ? Normal.Sample(_random, 0, 1) : 0);

    private void AddRows(int risk, Vector<double> b, Matrix<double> withinRoot)
    {
        int absent = _form == VectorForm.Venter ? _random.Next(2 * Size) : -1;
        int tooMany = _form == VectorForm.Regression ? Size + 5 : 5;
        for (int rows = risk == 1 ? 0 : _random.Next(1, tooMany); rows > 0; rows--)
        {
            int row = _observations.Count;
            double weight = Math.Exp(3 * _random.NextDouble());
            Vector<double> noise = withinRoot * Draw(withinRoot.RowCount);
            foreach (int j in Enumerable.Range(0, noise.Count).Where(j => j != absent))
            {
                weight = _form == VectorForm.Venter ? Math.Exp(3 * _random.NextDouble()) : weight;
                Vector<double> y = _form == VectorForm.Regression ? Draw(Size) : Vector<double>.Build.Dense(Size);
                y[j] = 1;
                _observations.Add(new Observation(risk, row, j, y, weight, (y * b) + (noise[j] / Math.Sqrt(weight))));
            }
        }
    }

    /// <summary>One number. Those of one row share their noise through the within matrix.</summary>
    private sealed record Observation(int Risk, int Row, int Measure, Vector<double> Y, double Weight, double X);
}
