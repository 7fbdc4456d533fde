using System.Runtime.CompilerServices;
using Credibility.Core;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using static System.FormattableString;

namespace Credibility.Models.Conjugate;

/// <summary>
/// Holds a book against a discrete prior, in one pass over the outputs of <see cref="EvidenceMap"/>. Both warnings rest on
/// bounds for likelihood ratios, which hold however few the claims.
/// </summary>
internal sealed class DiscreteChecks(ConjugateSettings settings, DiscretePrior prior, long risks)
    : NodeMap(FirstCut + (2 * (prior.Points.Length - 1)))
{
    private const int Impossible = 0, Stray = 1, FirstCut = 2;

    /// <summary>The most books that the prior describes and that get either warning, as a share.</summary>
    private const double FalseAlarms = 1e-5;

    /// <summary>A risk nearer than this share to a point is rated well enough, however much exposure tells them apart.</summary>
    private const double MaterialGap = 0.1;

    /// <summary>Each rival prior has this many times the odds for one side of a cut between two points.</summary>
    private const double RivalOdds = 3;

    private readonly PointLikelihood _likelihood = new(settings, prior);

    // Chernoff: the likeliest premium beats the true one by t in log-likelihood with a chance of at most 2 exp(−t).
    private readonly double _strayBeyond = Math.Log(2 * risks / FalseAlarms);

    private readonly double[] _priorUpTo = [.. prior.Points.Select((_, cut) => prior.Probabilities.Take(cut + 1).Sum())];

    /// <exception cref="CredibilityException">Some risk is impossible at every point.</exception>
    public Finding[] Run(Book book)
    {
        var terms = new ChainedMap(new EvidenceMap(settings, settings.Dispersion!.Value), this);
        double[] totals = book.Risks.Sum(terms, totals: Outputs).Totals;
        if (totals[Impossible] > 0)
        {
            throw CredibilityException.Model(
                Invariant($"Risks whose rows are impossible at every point of --support: {totals[Impossible]:N0}. ")
                + $"One is {book.NameRisk(terms, Impossible)}. They have no posterior. Add a point that allows their rows.");
        }

        List<Finding> warnings = [];
        if (totals[Stray] > 0)
        {
            warnings.Add(new Finding(
                ModelCodes.ModelMisfit,
                Invariant($"Risks whose experience is beyond chance and over {MaterialGap * 100:0}% from every point of ")
                + Invariant($"--support: {totals[Stray]:N0}. One is {book.NameRisk(terms, Stray)}. They are rated at the ")
                + "points that fit least badly, with errors that are too small. Check the points' units, add points, or leave "
                + "--support and --probabilities out to fit a continuous prior."));
        }

        // Markov: a rival is L times as likely as the true prior with a chance of at most 1 / L.
        double[] rivals = totals[FirstCut..];
        int best = Array.IndexOf(rivals, rivals.Max());
        if (rivals[best] > Math.Log(rivals.Length / FalseAlarms))
        {
            (int cut, int side) = Math.DivRem(best, 2);
            warnings.Add(new Finding(
                ModelCodes.OffBalance,
                Invariant($"The prior puts {_priorUpTo[cut] * 100:G4}% of risks at or below {prior.Points[cut]:G6}, and the ")
                + Invariant($"book is far likelier with {Rival(_priorUpTo[cut], side == 0) * 100:G4}%. Premiums are too ")
                + $"{(side == 0 ? "high" : "low")} for risks that could lie on either side. Check --support and --probabilities, "
                + "or leave them out to fit a continuous prior."));
        }

        return [.. warnings];
    }

    [MethodImpl(Simd.Hot)]
    public override void Apply(Columns statistics, Columns parent, Columns output)
    {
        Span<double> posterior = stackalloc double[prior.Points.Length];
        for (int row = 0; row < statistics.Rows; row++)
        {
            double first = statistics[EvidenceMap.First][row], second = statistics[EvidenceMap.Second][row];
            double best = _likelihood.Posterior(first, second, posterior);
            output[Impossible][row] = double.IsNegativeInfinity(best) ? 1 : 0;
            output[Stray][row] = IsStray(first, second, best) ? 1 : 0;
            double upTo = 0;
            for (int cut = 0; cut < posterior.Length - 1; cut++)
            {
                upTo += posterior[cut];
                output[FirstCut + (2 * cut)][row] = LogRatio(upTo, _priorUpTo[cut]);
                output[FirstCut + (2 * cut) + 1][row] = LogRatio(1 - upTo, 1 - _priorUpTo[cut]);
            }
        }
    }

    /// <summary>
    /// A risk's likelihood under the rival that favours one side over that under the prior, from the side's chances.
    /// </summary>
    private static double LogRatio(double after, double before) =>
        Math.Log((1 + ((RivalOdds - 1) * after)) / (1 + ((RivalOdds - 1) * before)));

    private static double Rival(double upTo, bool favoursLower)
    {
        double lower = favoursLower ? upTo * RivalOdds : upTo / RivalOdds;
        return lower / (lower + 1 - upTo);
    }

    private bool IsStray(double first, double second, double best)
    {
        double own = _likelihood.Likeliest(first, second);
        foreach (double point in prior.Points)
        {
            if (Math.Abs(own - point) <= MaterialGap * Math.Abs(point))
            {
                return false;
            }
        }

        return double.IsFinite(own) && _likelihood.LogAt(own, first, second) - best > _strayBeyond;
    }
}
