using Credibility.Tests.Support;

namespace Credibility.Tests.Reserving;

/// <summary>The full error against one dense matrix over a triangle's increments.</summary>
public sealed class FullErrorOracleTests : IDisposable
{
    private const string Book = "--levels company,year --loss paid --premium premium --period calendar";
    private const string Given = " --origin-variance 0.02 --calendar-variance 0.003";
    private const int Lags = 6, Valuation = 10;

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("triangle", 6, false)]
    [InlineData("triangle", 9, true)]
    [InlineData("pooled", 6, true)]
    [InlineData("0.4,0.3,0,-0.05,0.15,0.1", 9, true)]
    [InlineData("0.4,0.25,0.1,0.1,0.05,0.02", 4, false)]
    public void OriginsTrianglesAndTheBookHaveTheDenseErrors(string pattern, int years, bool hasGaps)
    {
        Year[][] book = [Company(1, 6, 1000, hasGaps: false), Company(2, years, 30_000, hasGaps)];
        Reserved run = Rate(book, $"--pattern {pattern}{Given}");

        double[] reserves = run.Numbers("reserve"), totals = run.Numbers("reserve", "groups");
        Dense[] dense = [.. book.Select((company, place) => new Dense(company, Shares(run, place), 0.02, 0.003))];
        var origins = dense.SelectMany(each => each.Years.Select(year => each.Predict([year]))).ToArray();
        var triangles = dense.Select(each => each.Predict(each.Years)).ToArray();
        Close.To(
            [.. origins.Zip(reserves, (best, stated) => best.Mse + Math.Pow(best.Payments - stated, 2))],
            run.Numbers("reserve_full_mse"),
            1e-8);
        Close.To(
            [.. triangles.Zip(totals, (best, stated) => best.Mse + Math.Pow(best.Payments - stated, 2))],
            run.Numbers("reserve_full_mse", "groups"),
            1e-8);

        double shared = 2 * Math.Sqrt(dense[0].WalkToCome() * dense[1].WalkToCome());
        double gap = triangles.Sum(best => best.Payments) - totals.Sum();
        Close.To(triangles.Sum(best => best.Mse) + shared + (gap * gap), run.Total("reserve_full_mse"), 1e-8);
    }

    [Fact]
    public void TheVariancesMaximiseTheDenseRestrictedLikelihood()
    {
        Year[][] book = [.. Enumerable.Range(0, 5).Select(seed => Company(seed, 6 + seed, 1000 << seed, seed == 3))];
        Reserved run = Rate(book, "--pattern triangle");

        double origin = (double)run.Parameters["origin_variance"]!, calendar = (double)run.Parameters["calendar_variance"]!;
        double least = Deviance(origin, calendar);
        foreach (double factor in new[] { 0.99, 1.01 })
        {
            Assert.True(Deviance(origin * factor, calendar) > least);
            Assert.True(Deviance(origin, calendar * factor) > least);
        }

        double Deviance(double ofOrigin, double ofCalendar) =>
            book.Select((company, place) => new Dense(company, Shares(run, place), ofOrigin, ofCalendar).Deviance).Sum();
    }

    /// <summary>Mack's closed formulas, for an origin and then with the covariances for the total.</summary>
    [Fact]
    public void MacksErrorIsThatOfHisFormulas()
    {
        Year[] years = Company(4, Lags, 5000, hasGaps: false);
        Reserved run = Rate([years], "--pattern triangle");

        int[] steps = [.. Enumerable.Range(0, Lags - 1)];
        double[] bases = [.. steps.Select(step => Linked(step).Sum(paid => paid[step]))];
        double[] factors = [.. steps.Select(step => Linked(step).Sum(paid => paid[step + 1]) / bases[step])];
        double[] known = [.. steps[..^1].Select(step => Linked(step).Sum(
            paid => paid[step] * Math.Pow((paid[step + 1] / paid[step]) - factors[step], 2)) / (Linked(step).Length - 1))];

        // The line through four points at 0 to 3 has these weights at 4.
        double[] variances = [.. known, Math.Sqrt(known[2] / known[0]) * known[3]];
        double[] mse = [.. years.Select(year => Math.Pow(At(year, Lags - 1), 2)
            * Ahead(year).Sum(step => Relative(step) * ((1 / At(year, step)) + (1 / bases[step]))))];
        double covariances = years.Index().Sum(older => years[(older.Index + 1)..].Sum(younger =>
            2 * At(older.Item, Lags - 1) * At(younger, Lags - 1) * Ahead(older.Item).Sum(step => Relative(step) / bases[step])));
        Close.To(mse, run.Numbers("mack_mse"), 1e-10);
        Close.To(mse.Sum() + covariances, run.Total("mack_mse"), 1e-10);

        double[][] Linked(int step) => [.. years.Select(year => year.Paid).Where(paid => paid.Length > step + 1)];

        int[] Ahead(Year year) => steps[(year.Paid.Length - 1)..];

        double Relative(int step) => variances[step] / (factors[step] * factors[step]);

        double At(Year year, int lag) => factors[(year.Paid.Length - 1)..lag].Aggregate(year.Paid[^1], (paid, f) => paid * f);
    }

    /// <summary>With gaps, one year lacks its first cell, one a cell in between, and one its latest.</summary>
    private static Year[] Company(int seed, int years, int size, bool hasGaps)
    {
        var random = new Random(seed);
        double[] shares = [0.4, 0.25, 0.15, -0.04, 0.14, 0.1];
        double[] calendar = [.. Enumerable.Range(0, Valuation + 1).Select(period => 0.15 * Math.Sin(seed + (period / 2.0)))];
        List<Year> company = [];
        for (int age = years - 1; age >= 0; age--)
        {
            double premium = random.Next(size, 3 * size), ratio = 0.5 + (0.3 * random.NextDouble()), total = 0;
            double[] paid = new double[Math.Min(Lags, hasGaps && age == 2 ? age : age + 1)];
            for (int lag = 0; lag < paid.Length; lag++)
            {
                double shift = calendar[Valuation - age + lag] + (0.1 * random.NextDouble());
                total += Math.Round(premium * shares[lag] * (ratio + shift));
                paid[lag] = hasGaps && (age, lag) is (3, 0) or (4, 2) ? double.NaN : total;
            }

            company.Add(new(Valuation - age, premium, paid));
        }

        return [.. company];
    }

    /// <summary>Each lag's, and then the tail's.</summary>
    private static double[] Shares(Reserved run, int company)
    {
        if (run.Parameters["patterns"]?.AsArray() is not { } patterns)
        {
            double[] given = [.. run.Parameters["pattern"]!.AsArray().Select(share => (double)share!)];
            return [.. given, 1 - given.Sum()];
        }

        double[] developed =
            [0, .. patterns[company % patterns.Count]!["developed"]!.AsArray().Select(share => (double)share!), 1];
        return [.. developed.Zip(developed[1..], (before, after) => after - before)];
    }

    private Reserved Rate(Year[][] book, string options)
    {
        IEnumerable<string> rows = book.SelectMany((company, place) => company.SelectMany(year => year.Paid.Index()
            .Where(cell => !double.IsNaN(cell.Item))
            .Select(cell => $"c{place},{2000 + year.Period},{2000 + year.Period + cell.Index},{cell.Item},{year.Premium}\n")));
        string input = _scratch.Write("book.csv", "company,year,calendar,paid,premium\n" + string.Concat(rows));
        return Reserved.Of(_scratch, input, $"{Book} {options}");
    }

    private sealed record Year(int Period, double Premium, double[] Paid);

    private sealed record Cell(Year Year, int Lag, double Volume)
    {
        public int Period => Lag == Lags ? Math.Max(Valuation + 1, Year.Period + Lag) : Year.Period + Lag;
    }

    private sealed record Payment(Cell[] Cells, double Amount)
    {
        public Year Year => Cells[0].Year;

        public double Volume => Cells.Sum(cell => cell.Volume);

        public double Size => Cells.Sum(cell => Math.Abs(cell.Volume));
    }

    /// <summary>Its walk starts at period 0 and runs forward, where the product's is 0 at the valuation.</summary>
    private sealed class Dense
    {
        private readonly double[] _shares;
        private readonly Payment[] _past;
        private readonly int[] _seen;
        private readonly double _origin, _calendar, _noise;
        private readonly DenseOracle _oracle;

        public Dense(Year[] years, double[] shares, double origin, double calendar)
        {
            Years = years;
            _shares = shares;
            _past = [.. years.SelectMany(Payments).Where(payment => payment.Cells.Length > 0)];
            Payment[] singles = [.. _past.Where(payment => payment.Cells.Length == 1)];
            _seen = [.. singles.Select(payment => payment.Cells[0].Lag).Distinct()];
            var weights = years.ToDictionary(year => year, year => Of(year).Sum(each => each.Volume * each.Volume / each.Size));
            var ratios = years.ToDictionary(
                year => year, year => Of(year).Sum(each => each.Amount * each.Volume / each.Size) / weights[year]);
            double level = years.Sum(year => weights[year] * ratios[year]) / weights.Values.Sum();
            _origin = origin * level * level;
            _calendar = calendar * level * level;
            _noise = _past.Sum(each => Math.Pow(Residual(each) - Misfit(each), 2) / each.Size)
                / (_past.Length - years.Length - _seen.Length + 1);
            _oracle = new DenseOracle(
                [.. _past.Select(payment => payment.Amount)],
                (i, j) => Covariance(_past[i].Cells, _past[j].Cells),
                _ => 0,
                i => Design(_past[i].Cells));

            IEnumerable<Payment> Of(Year year) => _past.Where(payment => payment.Year == year);

            double Residual(Payment payment) => payment.Amount - (payment.Volume * ratios[payment.Year]);

            double Misfit(Payment payment)
            {
                Payment[] column = [.. singles.Where(other => other.Cells[0].Lag == payment.Cells[0].Lag)];
                return payment.Cells.Length > 1 ? 0 : payment.Size * column.Sum(Residual) / column.Sum(other => other.Size);
            }
        }

        public Year[] Years { get; }

        public double Deviance => _oracle.Deviance;

        public (double Payments, double Mse) Predict(Year[] years)
        {
            Cell[] cells = Future(years);
            return _oracle.Predict(0, Covariance(cells, cells), i => Covariance(cells, _past[i].Cells), Design(cells));
        }

        public double WalkToCome() => Future(Years).Sum(one => Future(Years).Sum(
            other => _calendar * one.Volume * other.Volume * Math.Max(0, Math.Min(one.Period, other.Period) - Valuation)));

        private Cell[] Future(Year[] years) => [.. years.SelectMany(year => Cells(year, year.Paid.Length, Lags))];

        private Cell[] Cells(Year year, int first, int last) => [.. Enumerable.Range(first, last - first + 1)
            .Select(lag => new Cell(year, lag, year.Premium * _shares[lag])).Where(cell => cell.Volume != 0)];

        private IEnumerable<Payment> Payments(Year year)
        {
            (int Index, double Item)[] known = [(-1, 0), .. year.Paid.Index().Where(cell => !double.IsNaN(cell.Item))];
            return known.Zip(known[1..], (from, to) => new Payment(Cells(year, from.Index + 1, to.Index), to.Item - from.Item));
        }

        private double[] Design(Cell[] cells) =>
            [.. _seen.Select(lag => cells.Sum(cell => cell.Volume * Loading(cell.Lag, lag)))];

        private double Loading(int lag, int seen)
        {
            if (_seen.Contains(lag))
            {
                return lag == seen ? 1 : 0;
            }

            return Math.Abs(_shares[seen]) / _seen.Sum(each => Math.Abs(_shares[each]));
        }

        private double Covariance(Cell[] some, Cell[] others) => some.Sum(one => others.Sum(other =>
            (one.Year == other.Year ? one.Volume * other.Volume * _origin : 0)
            + (one.Volume * other.Volume * _calendar * Math.Min(one.Period, other.Period))
            + (one == other ? _noise * Math.Abs(one.Volume) : 0)));
    }
}
