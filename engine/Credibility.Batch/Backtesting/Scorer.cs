using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Credibility.Core.Numerics;

namespace Credibility.Batch.Backtesting;

/// <summary>Scores the contenders and the baselines on one origin's held-out risks.</summary>
internal sealed class Scorer
{
    // A row of the held-out book: its own two columns, the experience's two, then each contender's premium.
    private const int Weight = 0, Actual = 1, EarlierWeight = 2, EarlierMean = 3, FirstPremium = 4;

    private readonly int _contenders;
    private readonly double[] _flatRates;
    private readonly double _unmodified;
    private readonly Ranking _sizes = new();
    private readonly Ranking[][] _rankings;
    private Dictionary<int, int> _sizeOfBin = [];
    private Score _new;
    private Score _unrated;

    private Scorer(int contenders, double collective, bool hasTariff)
    {
        (_contenders, _unmodified) = (contenders, hasTariff ? 1 : collective);
        _flatRates = hasTariff ? [collective, 1] : [collective];
        _rankings =
        [
            .. Enumerable.Range(0, contenders + Baselines(hasTariff).Length)
                .Select(_ => Scorecard.Sizes.Select(_ => new Ranking()).ToArray()),
        ];
    }

    /// <summary>They follow the contenders in a scorecard. All but the first give every risk the same rate.</summary>
    public static string[] Baselines(bool hasTariff) =>
        hasTariff ? ["raw experience", "collective mean", "tariff"] : ["raw experience", "collective mean"];

    /// <param name="book">The held-out risks, with nothing matched yet.</param>
    /// <param name="experience">Each risk's weight and mean up to the origin.</param>
    /// <param name="premiums">A column for each contender.</param>
    /// <param name="collective">The weighted mean of all rows up to the origin.</param>
    /// <param name="hasTariff">Whether all the ratios are factors on a tariff.</param>
    public static Scorecard Run(
        HeldOutBook book, Prediction experience, IReadOnlyList<Prediction> premiums, double collective, bool hasTariff)
    {
        var scorer = new Scorer(premiums.Count, collective, hasTariff);
        book.Match(experience);
        book.Visit(scorer.AddSizes);
        scorer._sizeOfBin = scorer._sizes.Cut(Scorecard.Sizes.Count - 1).ToDictionary(each => each.Bin, each => each.Group + 1);
        foreach (Prediction prediction in premiums)
        {
            book.Match(prediction);
        }

        book.Visit(scorer.AddScores);
        return new Scorecard(
            [.. scorer._rankings.Select(
                sizes => Array.ConvertAll(sizes, each => new QuintileTest(each.Totals(QuintileTest.Count))))],
            scorer._new,
            scorer._unrated);
    }

    [MethodImpl(Simd.Hot)]
    private void AddSizes(List<double> rows)
    {
        for (int start = 0; start < rows.Count; start += FirstPremium)
        {
            if (rows[start + EarlierWeight] > 0)
            {
                _sizes.Add(Ranking.BinOf(rows[start + EarlierWeight]), default(Score) with { Risks = 1 });
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void AddScores(List<double> rows)
    {
        int width = FirstPremium + _contenders;
        Span<double> premiums = new double[_rankings.Length];
        _flatRates.CopyTo(premiums[(_contenders + 1)..]);
        for (int start = 0; start < rows.Count; start += width)
        {
            ReadOnlySpan<double> row = CollectionsMarshal.AsSpan(rows).Slice(start, width);
            if (!(row[EarlierWeight] > 0))
            {
                _new += Score.Of(row[Weight], row[Actual], _unmodified, _unmodified);
            }
            else if (row[FirstPremium..].Contains(double.NaN))
            {
                _unrated += Score.Of(row[Weight], row[Actual], _unmodified, _unmodified);
            }
            else
            {
                row[FirstPremium..].CopyTo(premiums);
                premiums[_contenders] = row[EarlierMean];
                int size = _sizeOfBin[Ranking.BinOf(row[EarlierWeight])];
                for (int i = 0; i < premiums.Length; i++)
                {
                    // Binned by the distance from the unmodified rate, premiums that crowd around it are still told apart.
                    int bin = Ranking.BinOf(premiums[i] - _unmodified);
                    var score = Score.Of(row[Weight], row[Actual], premiums[i], _unmodified);
                    _rankings[i][0].Add(bin, score);
                    _rankings[i][size].Add(bin, score);
                }
            }
        }
    }
}
