using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Scalar;
using static System.FormattableString;

namespace Credibility.Models.Hierarchical.Variations;

/// <summary>
/// Premiums beside losses, by the size of the risk. A concave transform lowers a mean the more, the more its rows vary. So it
/// lowers small risks most, which one factor for the whole book cannot undo.
/// </summary>
internal sealed class SizeBalance
{
    private const int Risks = 0, Loss = 1, Charged = 2, ZLoss = 3;

    /// <summary>Of the risks with losses. "Kept" is a risk's transformed mean, turned back, over its plain mean.</summary>
    private const int WithLosses = 4, Kept = 5, KeptSquared = 6, Width = 7;

    private const double MinShortfall = 0.05, MinEffect = 0.02, StandardErrors = 3;

    /// <summary>Where one class ends and the next starts, as multiples of a risk's average weight.</summary>
    private static readonly double[] s_edges = [0.1, 0.5, 2];

    private readonly double[] _edges, _sums;

    /// <summary>One pass, with a <paramref name="rater"/> whose results have the column <paramref name="experience"/>.</summary>
    public SizeBalance(ILevel risks, NodeMap rater, int experience, double averageWeight)
    {
        _edges = [.. s_edges.Select(edge => Rounded(edge * averageWeight))];
        var terms = new Terms(_edges, experience);
        _sums = risks.Sum(new ChainedMap(rater, terms), terms.Outputs).Totals;
    }

    private int Classes => _edges.Length + 1;

    /// <summary>None if all risks are of one class.</summary>
    public SummaryTable[] Tables()
    {
        SummaryCell[][] rows = [.. Enumerable.Range(0, Classes).Where(size => Total(size, size + 1)[Risks] > 0).Select(Row)];
        return rows.Length < 2 ? [] : [new(["weight of a risk", "risks", "losses", "premiums", "premiums / losses"], rows)];
    }

    /// <summary>Looks at the risks below and above each edge, and tells of those that are undercharged most.</summary>
    public Finding[] Warnings(Transform transform)
    {
        double[] book = Total(0, Classes);
        return
        [
            .. Enumerable.Range(1, _edges.Length)
                .SelectMany(edge => new[] { (From: 0, To: edge), (From: edge, To: Classes) })
                .Select(span => (Name: Name(span.From, span.To), Sums: Total(span.From, span.To)))
                .Where(part => IsUndercharged(part.Sums, book))
                .OrderBy(part => part.Sums[Charged] / part.Sums[Loss])
                .Take(1)
                .Select(part => Describe(part.Name, part.Sums, book, transform)),
        ];
    }

    private static double Rounded(double weight)
    {
        double unit = Math.Pow(10, Math.Floor(Math.Log10(weight)) - 1);
        return Math.Round(weight / unit) * unit;
    }

    /// <summary>Losses are too erratic to show a bias, so chance is judged on what the transform does to them.</summary>
    private static bool IsUndercharged(double[] part, double[] book)
    {
        double[] rest = [.. book.Zip(part, (all, own) => all - own)];
        double fewest = Math.Min(part[WithLosses], rest[WithLosses]);
        if (fewest < 2)
        {
            return false;
        }

        double shortfall = 1 - (part[Charged] / part[Loss] / (book[Charged] / book[Loss]));
        double lowered = MeanKept(rest) - MeanKept(part), error = Math.Sqrt(SquaredError(part) + SquaredError(rest));

        // Without credibility, a risk's own mean does not reach its premium.
        double passedOn = lowered / MeanKept(rest) * (book[ZLoss] / book[Loss]);
        return shortfall > MinShortfall && passedOn > MinEffect
            && lowered > StandardErrors * (1 + (2 / (fewest - 1))) * error;
    }

    private static double MeanKept(double[] sums) => sums[Kept] / sums[WithLosses];

    private static double SquaredError(double[] sums) =>
        Math.Max(0, sums[KeptSquared] - (sums[Kept] * MeanKept(sums))) / (sums[WithLosses] - 1) / sums[WithLosses];

    private static Finding Describe(string name, double[] part, double[] book, Transform transform)
    {
        double others = (book[Charged] - part[Charged]) / (book[Loss] - part[Loss]);
        return new(
            ModelCodes.SizeBias,
            Invariant($"The {part[Risks]:N0} risks with a weight {name} are charged {100 * part[Charged] / part[Loss]:F0}% of ")
            + Invariant($"their losses, and the others {100 * others:F0}%. A fit of {transform.Formula} shifts a risk's mean by ")
            + "how much its rows vary, which depends on its size. Leave --transform out, tame large losses with --cap instead, "
            + "or rate each size in a run of its own.");
    }

    private SummaryCell[] Row(int size)
    {
        double[] sums = Total(size, size + 1);
        SummaryCell balance = sums[Loss] > 0 ? sums[Charged] / sums[Loss] : default(SummaryCell);
        return [Name(size, size + 1), sums[Risks], sums[Loss], sums[Charged], balance];
    }

    private string Name(int from, int to)
    {
        if (from == 0)
        {
            return Invariant($"under {_edges[to - 1]:#,0.######}");
        }

        return Invariant($"from {_edges[from - 1]:#,0.######}")
            + (to == Classes ? "" : Invariant($" to {_edges[to - 1]:#,0.######}"));
    }

    private double[] Total(int from, int to) =>
    [
        .. Enumerable.Range(0, Width).Select(term => Enumerable.Range(from, to - from).Sum(size => _sums[(size * Width) + term])),
    ];

    private sealed unsafe class Terms(double[] edges, int experience) : NodeMap((edges.Length + 1) * Width)
    {
        [MethodImpl(Simd.Hot)]
        public override void Apply(Columns statistics, Columns parent, Columns output)
        {
            Debug.Assert(this.CanApply(statistics, parent, output, reads: experience + 1));
            for (int column = 0; column < Outputs; column++)
            {
                output[column].Clear();
            }

            for (int row = 0; row < statistics.Rows; row++)
            {
                double weight = statistics.Start(PremiumMap.Weight)[row];
                if (weight == 0)
                {
                    continue;
                }

                int first = 0;
                foreach (double edge in edges)
                {
                    first += weight >= edge ? Width : 0;
                }

                double mean = statistics.Start(experience)[row], loss = weight * mean;
                double kept = mean > 0 ? statistics.Start(PremiumMap.Mean)[row] / mean : 0;
                output.Start(first + Risks)[row] = 1;
                output.Start(first + Loss)[row] = loss;
                output.Start(first + Charged)[row] = weight * statistics.Start(PremiumMap.Premium)[row];
                output.Start(first + ZLoss)[row] = loss * statistics.Start(PremiumMap.Z)[row];
                output.Start(first + WithLosses)[row] = mean > 0 ? 1 : 0;
                output.Start(first + Kept)[row] = kept;
                output.Start(first + KeptSquared)[row] = kept * kept;
            }
        }
    }
}
