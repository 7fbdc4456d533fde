using System.Globalization;
using System.Text;
using Credibility.Tests.Support;

namespace Credibility.Tests.LargeLosses;

/// <summary>Each pair of the options that touch the totals balances against sums over the rows, or is refused.</summary>
public sealed class OptionPairTests : IDisposable
{
    private const double Cap = 40;

    private static readonly string[] s_options =
    [
        "--cap 40", "--cap cap", "--cap 40 --load-excess region", "--cap 40 --load-excess none", "--prior tariff",
        "--prior tariff --power 1.5", "--sum-periods", "--from 2020 --to 2023", "--window-z 0.6", "--transform log",
        "--variance-floor 0.01", "--between-per-group", "--stein", "--max-k 1", "--mean 2", "--missing-as-zero",
        "--on-invalid skip", "--floor LOW --rebalance book", "--ceiling HIGH --rebalance region",
        "--previous EARLIER --swing 0.3 --rebalance book", "--model regression", "--model crossed", "--model evolutionary",
        "--model evolutionary --slope", "--model limited-fluctuation --claims claims", "--model conjugate --family gamma",
        "--model compound --claims claims", "--model multivariate", "--model semilinear", "--model distribution --points 2",
    ];

    /// <summary>These do not weigh the rows by their weights alone, so their premiums come only near the experience.</summary>
    private static readonly string[] s_inexact =
        ["--window-z", "--variance-floor", "--stein", "--mean", "regression", "evolutionary", "limited-fluctuation", "compound"];

    private static readonly Row[] s_rows = [.. Simulate()];

    private readonly Scratch _scratch = new();

    public static TheoryData<string> Options => [.. s_options];

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [MemberData(nameof(Options))]
    public void Each_pair_balances_or_is_refused(string first)
    {
        string[] later = [.. s_options.SkipWhile(option => option != first).Skip(1)];
        Assert.True(Check(first), $"{first} was refused");
        Assert.All(later.Where(second => !Names(first).Intersect(Names(second)).Any()), second => Check($"{first} {second}"));

        static IEnumerable<string> Names(string options) =>
            options.Split(' ').Where(word => word.StartsWith("--", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("--cap cap --load-excess region --window-z 0.6 --prior tariff --power 1.5 --floor LOW --rebalance region")]
    [InlineData("--cap 40 --window-z 0.6 --sum-periods --variance-floor 0.01 --from 2020 --to 2023 --on-invalid skip")]
    public void Many_at_once_balance(string options) => Assert.True(Check(options));

    [Fact]
    public void A_window_does_not_take_the_whole_excess_on_its_few_rows()
    {
        double[][] losses = [[48, 52, 49, 51], [102, 98, 101, 99], [550, 149, 151, 150]];
        string book = _scratch.Write("book.csv", "risk,year,loss\n"
            + string.Concat(losses.SelectMany((years, risk) => years.Select((loss, year) => $"{risk},{2021 + year},{loss}\n"))));
        CsvRun run = Rate(book, "--levels risk --period year --loss loss --cap 151 --window-z 0.95", "out");

        Close.To([68.0, 131.9, 199.8], Numbers(run, "premium"), 5e-4);
    }

    private static IEnumerable<Row> Simulate()
    {
        var random = new Random(7);
        for (int risk = 0; risk < 36; risk++)
        {
            double size = 1 + (risk % 5 * 2), level = 1 + (risk % 3 * 0.4) + (2 * random.NextDouble());
            for (int year = 2019 + (risk % 2); year <= 2024; year++)
            {
                double weight = size * (0.8 + (0.4 * random.NextDouble())), large = random.Next(12) == 0 ? 30 : 0;
                double loss = (weight * level * (0.5 + random.NextDouble())) + large;
                yield return new(risk % 3, risk / 3, year, weight, loss, 0.8 + (0.4 * random.NextDouble()), 30 + risk);
            }
        }
    }

    private static double[] Numbers(CsvRun run, string column) =>
        [.. run.Texts(column).Select(text => double.Parse(text, CultureInfo.InvariantCulture))];

    /// <returns>False if the options were refused.</returns>
    private bool Check(string options)
    {
        bool unweighted = Has("semilinear") || Has("distribution"), flat = Has("--stein") || Has("semilinear");
        string levels = flat ? "id" : "region,risk";
        string job = $"--levels {levels} --period year --loss loss {(unweighted ? "" : "--weight weight")}";
        Row[] rows = [.. s_rows.Select(row => unweighted ? row with { Weight = 1 } : row)];
        string book = Write(rows, options);
        if (Has("--previous"))
        {
            Rate(book, $"{job} {options.Replace("--previous EARLIER --swing 0.3 --rebalance book", "")}", "earlier");
        }

        string given = options.Replace("EARLIER", _scratch["earlier"])
            .Replace("LOW", unweighted ? "8" : "2").Replace("HIGH", unweighted ? "25" : "4");
        CsvRun run = Rate(book, $"{job} {given}", "out");
        bool hasBadZero = Has("--missing-as-zero") && (Has("--transform") || Has("--family gamma"));
        if (run.Run.ExitCode == (hasBadZero ? 3 : 2))
        {
            return false;
        }

        Assert.True(run.Run.ExitCode == 0, $"{options}: {run.Run.Error}");
        if (Has("--missing-as-zero"))
        {
            rows = [.. rows, rows[0] with { Year = 2025, Loss = 0 }];
        }

        Compare(options, run, [.. rows.Where(row => !Has("--from") || row.Year is >= 2020 and <= 2023)], flat);
        return true;

        bool Has(string part) => options.Contains(part, StringComparison.Ordinal);
    }

    private static void Compare(string options, CsvRun run, Row[] rows, bool flat)
    {
        string[] headings = CsvRun.Cells(run.Folder)[0];
        string final = headings.Contains("premium") ? "premium" : "premium_loss";
        double[] ids = flat ? Numbers(run, "id") : [.. Numbers(run, "region").Zip(Numbers(run, "risk"), (a, b) => a + (3 * b))];
        var premiums = ids.Zip(Numbers(run, final)).ToDictionary();
        var indicated = ids.Zip(Numbers(run, headings.Contains("indicated") ? "indicated" : final)).ToDictionary();
        double power = Has("--power") ? 1.5 : 1;

        bool isInexact = s_inexact.Any(Has);
        double capped = rows.Sum(row => InUnits(row, Capped(row)));
        Close.To(capped, rows.Sum(row => Volume(row) * indicated[row.Id]), isInexact ? 0.25 : 1e-8, what: options);

        bool byRegion = Has("--load-excess region") || (Has("--rebalance region") && !Has("--cap"));
        foreach (IGrouping<int, Row> group in rows.GroupBy(row => byRegion && !Has("--rebalance book") ? row.Region : 0))
        {
            double excess = Has("--load-excess none") ? 0 : group.Sum(row => InUnits(row, row.Loss - Capped(row)));
            double owed = group.Sum(row => Volume(row) * indicated[row.Id]) + excess;
            Close.To(owed, group.Sum(row => Volume(row) * premiums[row.Id]), 1e-9, what: options);
        }

        bool Has(string part) => options.Contains(part, StringComparison.Ordinal);

        double Tariff(Row row) => Has("--prior") ? row.Tariff : 1;

        double Volume(Row row) => row.Weight * Math.Pow(Tariff(row), 2 - power);

        double InUnits(Row row, double loss) => loss * Math.Pow(Tariff(row), 1 - power);

        double CapOf(Row row) => Has("--cap cap") ? row.Cap : Cap;

        double Capped(Row row) => Has("--cap") ? Math.Min(row.Loss, CapOf(row)) : row.Loss;
    }

    /// <summary>The rows, with the flaw that each option is there for.</summary>
    private string Write(Row[] rows, string options)
    {
        var text = new StringBuilder("region,risk,id,year,weight,loss,tariff,cap,claims\n");
        foreach (Row row in rows)
        {
            bool isSplit = options.Contains("--sum-periods", StringComparison.Ordinal);
            Line(row, isSplit ? row.Weight / 4 : row.Weight, row.Loss, Math.Ceiling(row.Loss / 3));
            if (isSplit)
            {
                Line(row, row.Weight * 3 / 4, 0, 0);
            }
        }

        if (options.Contains("--missing-as-zero", StringComparison.Ordinal))
        {
            Line(rows[0] with { Year = 2025 }, rows[0].Weight, null, 0);
        }

        if (options.Contains("--on-invalid", StringComparison.Ordinal))
        {
            text.Append(",0,,2021,5,9000,1,30,1\n0,0,0,2021,5,inf,1,30,1\n");
        }

        return _scratch.Write("book.csv", text.ToString());

        void Line(Row row, double weight, double? loss, double claims) => text.Append(
            CultureInfo.InvariantCulture,
            $"{row.Region},{row.Risk},{row.Id},{row.Year},{weight},{loss},{row.Tariff},{row.Cap},{claims}\n");
    }

    private CsvRun Rate(string book, string options, string results)
    {
        string[] words = options.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        string[] output = ["--out", _scratch[results], "--format", "csv", "--no-sync", "--threads", "1"];
        return new(Tool.Run(["rate", book, .. words, .. output]), _scratch[results]);
    }

    private sealed record Row(int Region, int Risk, int Year, double Weight, double Loss, double Tariff, double Cap)
    {
        public int Id => Region + (3 * Risk);
    }
}
