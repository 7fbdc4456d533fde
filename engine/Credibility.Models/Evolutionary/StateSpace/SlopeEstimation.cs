using Credibility.Core;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Vectors;
using MathNet.Numerics.LinearAlgebra;
using static Credibility.Models.Evolutionary.StateSpace.SlopeSettings;

namespace Credibility.Models.Evolutionary.StateSpace;

/// <param name="Values">In the order of <see cref="SlopeSettings"/>.</param>
/// <param name="Converged">Whether the search ended at a maximum.</param>
/// <param name="Passes">Over the book.</param>
internal sealed record SlopeEstimate(double[] Values, bool Converged, int Passes);

/// <summary>
/// Maximum likelihood for a drifting level and slope. Fisher scoring comes within a standard error, and BFGS, started with
/// the curvature found there, gives the remaining digits, which scoring is slow at when the model is not the book's.
/// </summary>
internal sealed class SlopeEstimation(ILevel risks, Layout layout, Calendar calendar, int origin, Survey survey, double?[] given)
{
    private const int MaxScoringSteps = 30, MaxHalvings = 12;

    /// <summary>In standard errors: a root so near 0 is 0.</summary>
    private const double Negligible = 1e-3;

    private readonly SlopeChart _chart = new(given, survey, calendar.Next);
    private int _passes;

    public SlopeEstimate Run()
    {
        if (_chart.Open.Length == 0)
        {
            return new SlopeEstimate([.. given.Select(value => value!.Value)], Converged: true, Passes: 0);
        }

        Probe near = Score(Begin());
        Matrix<double> curvature = Curvature(near), whitening = Whitening(curvature);
        Vector<double> PointAt(double[] offset) => near.Point + (whitening * Vector<double>.Build.Dense(offset));
        double Deviance(ReadOnlySpan<double> offset, Span<double> gradient)
        {
            Probe probe = offset.ContainsAnyExcept(0) ? Evaluate(PointAt(offset.ToArray()), curvature: false) : near;
            whitening.TransposeThisAndMultiply(Gradient(probe)).ToArray().CopyTo(gradient);
            return probe.Deviance;
        }

        // A standard error shrinks with the root of the book's size, so this is the same share of each parameter in any book.
        double tolerance = Math.Max(1e-8, 2e-10 * Math.Sqrt(survey.Observations));
        Minimum minimum = QuasiNewton.Minimise(
            Deviance,
            new double[_chart.Open.Length],
            tolerances: [.. _chart.Open.Select(_ => tolerance)],
            valueError: 1e-13 * survey.Observations);
        Vector<double> point = PointAt(minimum.Point).MapIndexed(
            (i, root) => _chart.Open[i] > MeanSlope && Math.Abs(root) * Math.Sqrt(curvature[i, i]) < Negligible
                && Math.Abs(root) < 1e-6 ? 0 : root);
        return new SlopeEstimate(_chart.Parameters(point), minimum.Converged, _passes);
    }

    private Probe Begin()
    {
        const string Cure = "Give some of --mean, --within, --between, --drift and --slope-drift, or leave --slope out.";
        if (survey.Risks < 2 && given[LevelVariance] is null)
        {
            throw CredibilityException.Model("With a single risk nothing between risks can be estimated. Give --between.");
        }

        if (!_chart.HasScale || Evaluate(_chart.Start, curvature: true) is not { IsFinite: true } start)
        {
            throw CredibilityException.Model($"The ratios do not vary, or the given variances leave them no room to. {Cure}");
        }

        Matrix<double> information = Information(start);
        information.SetDiagonal(information.Diagonal() * (1 - 1e-11));
        return Symmetric.Cholesky(information) is null
            ? throw CredibilityException.Model("This book cannot tell the parameters of a drifting level and slope apart: "
                + $"that takes risks with four periods or more. {Cure}")
            : start;
    }

    private Probe Score(Probe here)
    {
        for (int step = 0; step < MaxScoringSteps; step++)
        {
            Matrix<double> whitening = Whitening(Curvature(here));
            Vector<double> pull = whitening.TransposeThisAndMultiply(Gradient(here)), move = -(whitening * pull);
            if (pull.L2Norm() < 0.3)
            {
                break;
            }

            Probe next = Evaluate(here.Point + move, curvature: true);
            for (int halving = 0; !next.IsBelow(here); halving++)
            {
                if (halving == MaxHalvings)
                {
                    return here;
                }

                move /= 2;
                next = Evaluate(here.Point + move, curvature: true);
            }

            here = next;
        }

        return here;
    }

    /// <summary>The change of coordinates after which the curvature is the identity.</summary>
    private static Matrix<double> Whitening(Matrix<double> curvature)
    {
        Matrix<double> ridge = Matrix<double>.Build.DenseOfDiagonalVector((curvature.Diagonal() * 1e-9) + 1e-9);
        return Symmetric.InverseRoot(Symmetric.Cholesky(curvature + ridge) ?? throw CredibilityException.Model(
            "The likelihood has no maximum: the ratios lie exactly on lines. Give --within, above 0."));
    }

    private Vector<double> Gradient(Probe probe) => _chart.Jacobian(probe.Point).TransposeThisAndMultiply(probe.Gradient);

    private Matrix<double> Information(Probe probe) =>
        Symmetric.Sandwich(_chart.Jacobian(probe.Point).Transpose(), Symmetric.Unpack(Count, probe.Sums, 1 + Count));

    private Matrix<double> Curvature(Probe probe) => Information(probe) + _chart.Bend(probe.Gradient);

    private Probe Evaluate(Vector<double> point, bool curvature)
    {
        _passes++;
        var map = new SlopeLikelihood(layout, calendar, origin, _chart.Parameters(point), curvature);
        return new Probe(point, risks.Sum(map, map.Outputs).Totals);
    }

    private sealed record Probe(Vector<double> Point, double[] Sums)
    {
        public double Deviance => Sums[0];

        public Vector<double> Gradient => Vector<double>.Build.Dense(Sums[1..(1 + Count)]);

        public bool IsFinite => Array.TrueForAll(Sums, double.IsFinite);

        public bool IsBelow(Probe other) => IsFinite && Deviance < other.Deviance;
    }
}
