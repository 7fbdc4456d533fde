using System.Numerics.Tensors;
using Credibility.Core.Passes;
using Credibility.Core.Scalar;

namespace Credibility.Models.Evolutionary.Pooling;

/// <summary>The paths of the book and its groups: evidence goes up, and beliefs come down. Tier 0 is the book alone.</summary>
internal sealed class PathTree
{
    private const int PieceNodes = 32, Columns = PremiumMap.Mse + 1;

    private readonly Book _book;
    private readonly PathGrid _grid;
    private readonly BookLine _line;
    private readonly int[][] _parents;
    private readonly double[][] _evidence, _beliefs;

    public PathTree(Book book, PathGrid grid, BookLine line)
    {
        (_book, _grid, _line, _parents) = (book, grid, line, book.Hierarchy.Parents);
        int[] nodes = [1, .. _parents.Select(level => level.Length)];
        _evidence = [.. nodes.Select(count => new double[count * grid.EvidenceWidth])];
        _beliefs = [.. nodes.Select(count => new double[count * grid.BeliefWidth])];
        Groups = [.. _parents.Select(level => Enumerable.Range(0, Columns).Select(_ => new double[level.Length]).ToArray())];
    }

    /// <summary>The results of each level of groups, as of the last <see cref="Solve"/>.</summary>
    public double[][][] Groups { get; }

    /// <summary>The beliefs about the risks' parents, as of the last <see cref="Solve"/>.</summary>
    public double[] ParentsOfRisks => _beliefs[^1];

    /// <summary>The part of the deviance that the risks brought. Much of it cancels on the way up.</summary>
    public double DevianceOfRisks => Enumerable.Range(0, _book.Risks.Parents)
        .Sum(parent => _evidence[^1][(parent * _grid.EvidenceWidth) + _grid.Deviance]);

    /// <summary>A pass over some risks, whose evidence replaces any before.</summary>
    public void Gather(ILevel risks, double[] variances) => RiskEvidence.Gather(risks, _grid, variances, _evidence[^1]);

    /// <summary>Up and down, with the risks' evidence as it is. The upper levels' terms are added to the gradients.</summary>
    public BookPath Solve(double[] variances, Gradients gradients)
    {
        for (int level = _parents.Length - 1; level >= 0; level--)
        {
            Up(level, _grid.Steps(Variances.WalkOf(variances, level)));
        }

        BookPath top = Top(variances);
        gradients.Add(BookPath.Places, top.Terms);
        _beliefs[0] = top.Belief;
        for (int level = 0; level < _parents.Length; level++)
        {
            Down(level, _grid.Steps(Variances.WalkOf(variances, level)), gradients);
        }

        return top;
    }

    /// <summary>The book's path under other variances of its own, on the evidence of the last <see cref="Solve"/>.</summary>
    public BookPath Top(double[] variances) => new(_grid, _evidence[0], variances, _line);

    private int Pieces(int level) => (_parents[level].Length + PieceNodes - 1) / PieceNodes;

    private (int First, int Last) Nodes(int level, int piece) =>
        (piece * PieceNodes, Math.Min((piece + 1) * PieceNodes, _parents[level].Length) - 1);

    private Span<double> Evidence(double[] tier, int node) => tier.AsSpan(node * _grid.EvidenceWidth, _grid.EvidenceWidth);

    private Span<double> Belief(int tier, int node) => _beliefs[tier].AsSpan(node * _grid.BeliefWidth, _grid.BeliefWidth);

    private void Up(int level, double[] steps)
    {
        int[] parentOf = _parents[level];
        Array.Clear(_evidence[level]);
        _book.InOrder(Pieces(level), Pass, passed =>
        {
            var part = (Passed)passed;
            Span<double> sums = _evidence[level].AsSpan(part.FirstParent * _grid.EvidenceWidth, part.Evidence.Length);
            TensorPrimitives.Add(sums, part.Evidence, sums);
        });
        _book.FreeGarbage();

        Passed Pass(int piece)
        {
            (int first, int last) = Nodes(level, piece);
            var part = new Passed(parentOf[first], new double[(parentOf[last] - parentOf[first] + 1) * _grid.EvidenceWidth]);
            var algebra = new GroupStep(_grid, steps);
            for (int node = first; node <= last; node++)
            {
                algebra.Up(Evidence(_evidence[level + 1], node), Evidence(part.Evidence, parentOf[node] - part.FirstParent));
            }

            return part;
        }
    }

    private void Down(int level, double[] steps, Gradients gradients)
    {
        _book.InOrder(
            Pieces(level), Rate, terms => gradients.Add([Variances.Between(level), Variances.Drift(level)], (double[])terms));
        _book.FreeGarbage();

        double[] Rate(int piece)
        {
            (int first, int last) = Nodes(level, piece);
            double[] terms = new double[Gradients.Terms(2)], results = new double[Columns];
            var algebra = new GroupStep(_grid, steps);
            for (int node = first; node <= last; node++)
            {
                Span<double> parent = Belief(level, _parents[level][node]);
                algebra.Down(Evidence(_evidence[level + 1], node), parent, Belief(level + 1, node), terms, results);
                for (int column = 0; column < Columns; column++)
                {
                    Groups[level][column][node] = results[column];
                }
            }

            return terms;
        }
    }

    /// <summary>The evidence on some parents that follow one another.</summary>
    private sealed record Passed(int FirstParent, double[] Evidence);
}
