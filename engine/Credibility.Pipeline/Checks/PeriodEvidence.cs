using Credibility.Pipeline.Scan.Experience;

namespace Credibility.Pipeline.Checks;

/// <summary>
/// Tells how far beyond chance a pattern across periods is. A pattern is a number for each span of a series, such as its time.
/// A shape is the relative level of each span that is taken for granted; 0 leaves a span out.
/// </summary>
/// <remarks>
/// Amounts alone are weak evidence where claims are rare and skewed, and in a book of three risks. So the logarithms of the
/// losses, and how many rows have one, count too, wherever differences in weight cannot be what moves them.
/// </remarks>
internal sealed class PeriodEvidence
{
    private const double DenseShare = 0.9;
    private const double SteadyWeights = 1.25;
    private const double Hint = 1.7;

    private readonly PeriodSeries _series;
    private readonly Cell[][] _risks;
    private readonly bool _isDense;
    private readonly bool _trustsTotals;

    public PeriodEvidence(CheckedMeasure measure, PeriodSeries series)
    {
        _series = series;
        _risks = [.. CheckedMeasure.Runs(measure.Rows, row => row.Risk).Select(rows => CellsOf(rows))];
        int cells = _risks.Sum(risk => risk.Length);
        _isDense = _risks.Sum(risk => risk.Count(cell => cell.Loss > 0)) >= DenseShare * cells;

        // Where all risks' own histories are at hand, they are better evidence: a change in the mix of risks is no trend.
        _trustsTotals = !measure.IsSampleWhole || cells < 2 * _risks.Length;
    }

    /// <summary>The evidence, 0 or more, that losses go with the pattern.</summary>
    /// <param name="pattern">Greater where losses seem greater.</param>
    /// <param name="shape">What is taken for granted.</param>
    /// <param name="isVast">Whether the losses seem to differ so much that no change of weights could explain it.</param>
    public double For(double[] pattern, double[] shape, bool isVast = false)
    {
        double ofRisks = WithinRisks(pattern, shape, cell => (cell.Expected, cell.Loss));
        double[] rowWeights = [.. _series.RowWeights.Where((_, span) => shape[span] > 0)];
        bool isSteady = rowWeights.Max() < SteadyWeights * rowWeights.Min();
        if (_isDense)
        {
            ofRisks = Math.Max(ofRisks, OfLogarithms(_risks, pattern, shape, LogRatio, isSteady || isVast));
        }

        double ofBook = _trustsTotals ? OfTotals(pattern, shape) : 0;

        // Counts and logarithms may confirm what the amounts hint at, but a finding's figures are those of the amounts.
        bool isFlat = shape.Where(level => level > 0).Distinct().Count() == 1;
        bool mayConfirm = !_isDense && isFlat && (isVast || Math.Max(ofRisks, ofBook) > Hint);
        if (mayConfirm && isSteady)
        {
            ofRisks = Math.Max(ofRisks, WithinRisks(pattern, shape, cell => (1, cell.Loss > 0 ? 1 : 0)));
        }

        if (mayConfirm && (isSteady || isVast))
        {
            ofBook = Math.Max(ofBook, OfLogarithms([[.. _risks.SelectMany(risk => risk)]], pattern, shape, LogRatio, true));
        }

        return Math.Max(Math.Max(ofRisks, 0), IsMixOfRisks(pattern, shape) ? 0 : ofBook);
    }

    /// <summary>The same for the risks' weights.</summary>
    public double ForWeights(double[] pattern, double[] shape) =>
        OfLogarithms(_risks, pattern, shape, cell => Math.Log(cell.Weight), isUnbiased: true);

    private static double LogRatio(Cell cell) => Math.Log(cell.Loss / cell.Expected);

    /// <summary>Student's t for the slope of some logarithms on the pattern, with a level for each group.</summary>
    private static double OfLogarithms(
        Cell[][] groups, double[] pattern, double[] shape, Func<Cell, double> logarithm, bool isUnbiased)
    {
        List<(double Xx, double Xy)> parts = [];
        (double yy, double freedom) = (0, -1);
        foreach (Cell[] group in groups)
        {
            (double count, double x, double y, double ownXx, double ownXy) = (0, 0, 0, 0, 0);
            foreach (Cell cell in group)
            {
                double value = logarithm(cell) - Math.Log(shape[cell.Span]);
                if (double.IsFinite(value))
                {
                    (double dx, double dy) = (pattern[cell.Span] - x, value - y);
                    double share = count / ++count;
                    (x, y) = (x + (dx / count), y + (dy / count));
                    (ownXx, ownXy, yy) = (ownXx + (share * dx * dx), ownXy + (share * dx * dy), yy + (share * dy * dy));
                }
            }

            freedom += Math.Max(count - 1, 0);
            parts.Add((ownXx, ownXy));
        }

        double xx = parts.Sum(part => part.Xx), slope = parts.Sum(part => part.Xy) / xx;
        double residual = Math.Max(yy - (slope * slope * xx), 0) / freedom;

        // A noisier row has a lower logarithm, by about half its variance, so unequal weights can feign a slight pattern.
        if (!isUnbiased && slope * (pattern.Max() - pattern.Min()) < residual)
        {
            return 0;
        }

        // Risks may each have a slope of their own.
        double betweenRisks = parts.Sum(part => Math.Pow(part.Xy - (slope * part.Xx), 2)) / (xx * xx);
        return Chance.OfStudent(slope / Math.Sqrt(Math.Max(residual / xx, betweenRisks)), freedom);
    }

    /// <summary>Whether the risks, each against itself, plainly do not follow the path of the book's totals.</summary>
    private bool IsMixOfRisks(double[] pattern, double[] shape)
    {
        double[] observed = [.. shape.Zip(_series.Ratios, (level, ratio) => level > 0 ? ratio : 0)];
        return WithinRisks(pattern, observed, cell => (cell.Expected, cell.Loss)) < -Chance.Threshold;
    }

    /// <summary>
    /// A score test that compares each risk with itself. Its variance is the greater of what was seen and what shuffling each
    /// risk's losses among its periods would give, so neither one large claim nor the lack of one is evidence.
    /// </summary>
    private double WithinRisks(double[] pattern, double[] shape, Func<Cell, (double Exposure, double Loss)> read)
    {
        (double score, double seen, double shuffled) = (0, 0, 0);
        foreach (Cell[] risk in _risks)
        {
            (int count, double exposure, double loss, double centre) = (0, 0, 0, 0);
            foreach (Cell cell in risk)
            {
                (double ownExposure, double ownLoss) = Shaped(cell);
                count += ownExposure > 0 ? 1 : 0;
                (exposure, loss, centre) = (exposure + ownExposure, loss + ownLoss, centre + (ownExposure * pattern[cell.Span]));
            }

            if (count < 2)
            {
                continue;
            }

            (double ownScore, double squares, double spread) = (0, 0, 0);
            foreach (Cell cell in risk)
            {
                (double ownExposure, double ownLoss) = Shaped(cell);
                double contrast = pattern[cell.Span] - (centre / exposure), residual = ownLoss - (ownExposure * loss / exposure);
                ownScore += contrast * residual;
                squares += ownExposure > 0 ? residual * residual / ownExposure : 0;
                spread += ownExposure * contrast * contrast;
            }

            score += ownScore;
            seen += ownScore * ownScore;
            shuffled += spread * squares / (count - 1);
        }

        return seen > 0 ? score / Math.Sqrt(Math.Max(seen, shuffled)) : 0;

        (double Exposure, double Loss) Shaped(Cell cell)
        {
            (double exposure, double loss) = read(cell);
            return shape[cell.Span] > 0 ? (exposure * shape[cell.Span], loss) : (0, 0);
        }
    }

    /// <summary>The same test on the totals of the whole book, whose rows are taken to be independent.</summary>
    private double OfTotals(double[] pattern, double[] shape)
    {
        int[] spans = [.. Enumerable.Range(0, _series.Count).Where(span => shape[span] > 0)];
        double exposure = spans.Sum(Exposure), centre = spans.Sum(span => Exposure(span) * pattern[span]) / exposure;
        double score = spans.Sum(span => (pattern[span] - centre) * _series.Sums[span].Loss);
        double seen = spans.Sum(span => Contrast(span) * _series.Sums[span].SquaredLoss);
        double shuffled = spans.Sum(span => Contrast(span) * Exposure(span)) * spans.Sum(Squares) / exposure;
        return shuffled > 0 ? score / Math.Sqrt(Math.Max(seen, shuffled)) : 0;

        double Exposure(int span) => _series.Sums[span].Expected * shape[span];

        double Squares(int span) => _series.Sums[span].SquaredLoss;

        double Contrast(int span) => Math.Pow(pattern[span] - centre, 2);
    }

    private Cell[] CellsOf(ArraySegment<SampledRow> rows)
    {
        List<Cell> cells = [];
        foreach (SampledRow row in rows)
        {
            if (_series.SpanOf(row) is not int span)
            {
                continue;
            }

            if (cells is [.., var last] && last.Span == span)
            {
                cells[^1] = new Cell(span, last.Weight + row.Weight, last.Expected + row.Expected, last.Loss + row.Loss);
            }
            else
            {
                cells.Add(new Cell(span, row.Weight, row.Expected, row.Loss));
            }
        }

        return [.. cells.Where(cell => cell.Expected > 0)];
    }

    /// <summary>A sampled risk's sums in one span.</summary>
    private readonly record struct Cell(int Span, double Weight, double Expected, double Loss);
}
