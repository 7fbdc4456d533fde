using Credibility.Core;
using Credibility.Core.Passes;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Models.Evolutionary.Pooling;

/// <summary>
/// Finds the open variances by restricted likelihood. Each trial of the risks' own takes two passes, so in a large book those
/// come from a sample. The others then need only what one pass over all risks leaves with their parents.
/// </summary>
/// <param name="tree">Ends with the evidence of all risks.</param>
/// <param name="grid">The book's.</param>
/// <param name="open">What to estimate.</param>
/// <param name="census">The book's.</param>
/// <param name="squares">See <see cref="PeriodSurvey.Squares"/>.</param>
internal sealed class PoolEstimation(PathTree tree, PathGrid grid, OpenVariances open, Census census, double squares)
{
    private const double Tolerance = 1e-8, MinWithin = 1e-12, BetterPeak = 1e-3, FlatGradient = 1e-3;

    private double _minWithin;

    /// <summary>By <see cref="Variances"/>.</summary>
    public double[] Values { get; private set; } = [.. open.Known.Select(value => value ?? 0)];

    public bool Converged { get; private set; } = true;

    public int Iterations { get; private set; }

    public List<Finding> Warnings { get; } = [];

    private int[] OpenOfRisks => [.. Variances.PlacesOfRisks(Values.Length).Where(open.IsOpen)];

    public void Run(ILevel risks, Clock clock, double share)
    {
        int[] places = open.Places;
        if (places.Length > 0)
        {
            Start(new Moments(risks, clock, census, census.Mean));
        }

        Score? ofAll = null;
        if (OpenOfRisks.Length > 0)
        {
            ofAll = Search(places, share < 1 ? RiskSample.Draw(risks, grid, share) : risks);
        }

        tree.Gather(risks, Values);
        int[] above = [.. places.Except(OpenOfRisks)];
        if (above.Length > 0 && (share < 1 || ofAll is null))
        {
            Score ofGroups = Search(above, risks: null);
            ofAll ??= ofGroups;
        }

        if (ofAll is not null)
        {
            Judge(ofAll, places);
        }
    }

    private static double[] With(double[] values, int[] places, Vector<double> point) =>
        [.. values.Select((value, place) => Array.IndexOf(places, place) is >= 0 and int i ? point[i] : value)];

    /// <summary>Whether a search that rounding stopped is within a trifle of a standard error of the peak.</summary>
    private static bool IsFlat(Optimum optimum) => optimum.Score.Gradient.PointwiseMultiply(optimum.Score.Units)
        .Select((gradient, i) => optimum.Point[i] > 0 ? Math.Abs(gradient) : -gradient)
        .All(gradient => gradient < FlatGradient);

    /// <summary>The moments see the sum of all levels' variances. Scoring soon finds their shares.</summary>
    private void Start(Moments moments)
    {
        if (!moments.AnyChange && open.IsOpen(Variances.Within))
        {
            throw CredibilityException.Model(
                "No risk's ratio ever changes, so the likelihood has no maximum. Give --within, or use --model hierarchical.");
        }

        (double within, double between, double drift) = moments.Variances(open.Known[Variances.Within]);
        double[] guess = [.. Values.Select(_ => drift / Values.Length)];
        guess[Variances.Within] = within;
        guess[^1] = drift / 2;
        for (int level = 0; Variances.Between(level) < guess.Length; level++)
        {
            guess[Variances.Between(level)] = between / 2;
        }

        Values = [.. open.Known.Select((value, place) => value ?? guess[place])];
        _minWithin = census.Repeats > 0 ? MinWithin * within : 0;
    }

    /// <param name="places">The variances to move.</param>
    /// <param name="risks">Null if none of them is the risks' own, and the tree has their evidence.</param>
    private Score Search(int[] places, ILevel? risks)
    {
        Optimum optimum = Minimise(places, Values, values => Evaluate(values, places, risks));
        if (!optimum.Score.IsFinite)
        {
            throw CredibilityException.Model("The likelihood cannot be computed: the given variances leave some rows no room "
                + "to differ, or the numbers are out of range. Give --within above 0, and look for absurd ratios or weights.");
        }

        Values = With(Values, places, optimum.Point);
        if (OtherPeak() is { } start)
        {
            Iterations += optimum.Iterations;
            optimum = Minimise(places, start, values => Evaluate(values, places, risks));
            Values = With(Values, places, optimum.Point);
        }

        Converged &= optimum.Converged || IsFlat(optimum);
        Iterations += optimum.Iterations;
        return optimum.Score;
    }

    private Optimum Minimise(int[] places, double[] start, Func<double[], Score> evaluate)
    {
        Bounds Range(int place) =>
            new(place == Variances.Within ? _minWithin : 0, double.PositiveInfinity, value => Tolerance * value);
        Score At(Vector<double> point) =>
            evaluate(With(start, places, point)) with { Cancelled = Math.Abs(tree.DevianceOfRisks) };

        var scoring = new Scoring(At, [.. places.Select(Range)], census.Rows);
        return scoring.Minimise(CreateVector.Dense(places.Length, i => start[places[i]]));
    }

    private Score Evaluate(double[] values, int[] places, ILevel? risks)
    {
        var gradients = new Gradients(values.Length);
        if (risks is null)
        {
            return gradients.ScoreOf(tree.Solve(values, gradients).Deviance, places);
        }

        tree.Gather(risks, values);
        double deviance = tree.Solve(values, gradients).Deviance, within = values[Variances.Within];
        RiskGradients.AddTo(gradients, risks, grid, values, tree.ParentsOfRisks);
        if (census.Repeats > 0 && open.IsOpen(Variances.Within))
        {
            deviance += (census.Repeats * Math.Log(within)) + (squares / within);
            gradients.Add([Variances.Within], [(census.Repeats - (squares / within)) / within, census.Repeats / within / within]);
        }

        return gradients.ScoreOf(deviance, places);
    }

    /// <summary>On few periods, all drift and all shock can both be peaks. Null unless one is higher than that found.</summary>
    private double[]? OtherPeak()
    {
        int[] places = BookPath.Places;
        if (!Array.TrueForAll(places, open.IsOpen))
        {
            return null;
        }

        Score OfBook(double[] values)
        {
            BookPath top = tree.Top(values);
            var gradients = new Gradients(values.Length);
            gradients.Add(places, top.Terms);
            return gradients.ScoreOf(top.Deviance, places);
        }

        double total = places.Sum(place => Values[place]), toBeat = OfBook(Values).Deviance - BetterPeak;
        double[]? best = null;
        foreach (int alone in places)
        {
            double[] start = With(Values, places, CreateVector.Dense(places.Length, i => places[i] == alone ? total : 0));
            Optimum found = Minimise([alone], start, values => Restrict(OfBook(values), Array.IndexOf(places, alone)));
            if (found.Score.Deviance < toBeat)
            {
                (best, toBeat) = (With(start, [alone], found.Point), found.Score.Deviance);
            }
        }

        return best;

        static Score Restrict(Score score, int i) =>
            new(score.Deviance, score.Gradient.SubVector(i, 1), score.Information.SubMatrix(i, 1, i, 1));
    }

    private void Judge(Score score, int[] places)
    {
        if (_minWithin > 0 && open.IsOpen(Variances.Within) && Values[Variances.Within] <= _minWithin)
        {
            throw CredibilityException.Model("A risk's rows of one period have the same ratio, so the within variance cannot be "
                + "estimated. Look for rows that were loaded twice, add them up with --sum-periods, or give --within.");
        }

        if (!Converged)
        {
            Warnings.Add(SearchFindings.NotConverged("variances", Iterations));
        }

        Warnings.AddRange(SearchFindings.NotDetermined(score, places, open.Options));
    }
}
