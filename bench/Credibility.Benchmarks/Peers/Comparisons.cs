using Credibility.Batch.Generating;
using Credibility.Models.Evolutionary;
using Credibility.Models.Glm;

namespace Credibility.Benchmarks.Peers;

/// <summary>Every comparison.</summary>
internal static class Comparisons
{
    private const string Columns = "--ratio ratio --weight weight";
    private const string Trend = $"--model regression --estimator reml --period year {Columns}";
    private const string ThreeLevels = "--levels region,class,risk";
    private const string Walk = $"--model evolutionary {ThreeLevels} {Columns} --period year";
    private const long MaxRisksForR = 200_000, MaxRisksForGlmmTmb = 50_000;

    private static readonly RowLayout[] s_tidyLayouts = [RowLayout.Sorted, RowLayout.ByPeriod, RowLayout.Shuffled];

    private static readonly OurJob s_crossed =
        new("crossed", $"--model crossed --levels customer,product --interaction {Columns}");

    private static readonly OurJob s_hierarchical = new("hierarchical", $"{ThreeLevels} {Columns}");

    /// <summary>The hierarchical job against DuckDB on files that other programs wrote, and from policies and claims.</summary>
    public static IEnumerable<Comparison> Headline(long risks)
    {
        Book[] books =
        [
            new WarehouseBook(risks, Author.DuckDB), new WarehouseBook(risks, Author.Pyarrow),
            new WarehouseBook(risks, Author.Spark), .. EveryLayout(new BookPlan(risks, 10), Author.DuckDB),
        ];
        return [.. books.Select(book => AgainstDuckDb(book) with { IsHeadline = true }), EarningJob.Comparison(risks)];
    }

    public static IEnumerable<Comparison> All(long risks)
    {
        Comparison[] hierarchical =
        [
            .. Headline(risks), .. EveryLayout(new BookPlan(risks, 10), Author.Credibility).Select(AgainstDuckDb),
            .. EveryLayout(new BookPlan(risks, 10), Author.DuckDB).Select(OnTwoThreads), Small(), .. BadKeys(risks),
            .. Nightly(risks), .. Tariffs(risks), .. PricingJob.Comparisons(risks, s_hierarchical),
            StoreJob.Comparison(risks), .. WindowJob.Comparisons(risks),
        ];
        foreach (Comparison comparison in hierarchical)
        {
            yield return comparison;
        }

        foreach (Book book in EveryLayout(new BookPlan(risks, 10), Author.Credibility))
        {
            yield return new(
                "csv", book with { IsText = true }, s_hierarchical, new DuckDbJob(),
                Checks.SameResults(1e-8), Target.Faster(1));
        }

        var trends = new BookPlan(risks, 10) { Model = "regression" };
        foreach (Book book in EveryLayout(trends, Author.DuckDB))
        {
            yield return new(
                "trend", book, new OurJob("trend", $"{ThreeLevels} {Trend}"), s_hierarchical,
                Checks.TruthOf("regression"), Target.Within(3));
        }

        string given = FormattableString.Invariant($"--mean {EvolutionaryBook.Mean} --within {EvolutionaryBook.Within}")
            + FormattableString.Invariant($" --between {EvolutionaryBook.Between} --drift {EvolutionaryBook.Drift}");
        foreach (Book book in EveryLayout(new BookPlan(risks, 10) { Model = "evolutionary" }, Author.Credibility))
        {
            yield return new(
                "evolutionary-given", book, new OurJob("evolutionary", $"{Walk} {given}"), s_hierarchical,
                Checks.TruthOf("evolutionary"), Target.Within(2.5));
            yield return new(
                "evolutionary", book, new OurJob("evolutionary", Walk), s_hierarchical,
                Checks.TruthOf("evolutionary"), Target.Within(6));
        }

        yield return new(
            "state", new Book(new BookPlan(risks, 41) { Layout = RowLayout.ByPeriod }) { IsMonthly = true },
            new NightlyJob($"{ThreeLevels} {Columns}"), s_hierarchical,
            Checks.SameResults(1e-10), Target.Faster(3));

        // The tolerance is that of lme4's search, which stops early on a flat likelihood.
        yield return new(
            "lme4", new Book(trends with { Risks = Math.Min(risks, MaxRisksForR) }),
            new OurJob("trend", $"--levels risk {Trend}"), new RScript("trend.R", "lme4"),
            Checks.SamePremiums(1e-4, "premium"), Target.Faster(50));

        yield return new(
            "insteval", new InstEval(), new OurJob("crossed", "--model crossed --estimator reml --levels s,d --ratio y"),
            new RScript("insteval.R", "lme4"), Checks.SamePremiums(1e-4, "premium"), Target.Faster(2));

        // The smaller size shows how time and memory grow with the cells.
        var crossed = new BookPlan(risks, 10) { Model = "crossed" };
        foreach (Book book in EveryLayout(crossed, Author.Credibility))
        {
            yield return Crossed("crossed", book);
        }

        yield return Crossed("crossed-fifth", new Book(crossed with { Risks = Math.Max(risks / 5, 1) }));

        foreach (Comparison comparison in EveryLayout(new BookPlan(risks, 10), Author.DuckDB)
            .SelectMany(book => OnClaims(new ClaimsBook(book.Plan))))
        {
            yield return comparison;
        }

        yield return new(
            "excess", new TreatyBook(risks / 50), new OurJob("excess", TreatyBook.Options),
            new OnBook(new Book(new BookPlan(risks, 10), Author.DuckDB), s_hierarchical), SqlPremiums.Excess, Target.Within(1));

        var shuffled = new BookPlan(risks, 10) { Layout = RowLayout.Shuffled, TextKeys = true };
        yield return InBudget("memory", shuffled, 256);
        yield return InBudget("large", new BookPlan(10 * risks, 3) { Layout = RowLayout.Shuffled }, 1024);
    }

    private static Comparison AgainstDuckDb(Book book)
    {
        double speed = book.Plan.Layout switch
        {
            RowLayout.Sorted => 6,
            RowLayout.ByPeriod => 7,
            RowLayout.Shuffled => 5,
            _ => 4,
        };
        Check same = Checks.SameResults(1e-8);
        var job = new OurJob("hierarchical", $"{ThreeLevels} --{book.Observation} {book.Observation} --weight weight");
        return new(
            "hierarchical", book, job, new DuckDbJob(), book is WarehouseBook ? Checks.UnlessTooSmall(same) : same,
            Target.Faster(speed).InShareOfMemory(0.6));
    }

    /// <summary>The other nightly jobs. None syncs, so that the disk does not decide the multiples.</summary>
    private static IEnumerable<Comparison> Nightly(long risks)
    {
        Book Sorted(string model) => new(new BookPlan(risks, 10) { Model = model }, Author.DuckDB);
        Book plain = Sorted("hierarchical");
        var yardstick = new OnBook(plain, new ByYardstick(s_hierarchical));
        Comparison AsMultiple(string name, Book book, OurJob job, Check check, Target target) =>
            new($"nightly/{name}", book, job.WithoutSync(), yardstick, check, target);

        // No risk has two rows in one period, so the sums change no premium.
        OurJob sums = s_hierarchical.With("--period year --sum-periods"), csv = s_hierarchical.With("--format csv");
        Check same = Checks.SameResults(1e-8);
        yield return AsMultiple("sum-periods", plain, sums, same, Target.Within(3).InGigabytes(1));
        yield return AsMultiple(
            "evolutionary", Sorted("evolutionary"), new OurJob("evolutionary", Walk), Checks.TruthOf("evolutionary"),
            Target.Within(6).InGigabytes(1.2));
        yield return PooledJob.Comparison(Sorted("evolutionary"), new OurJob("evolutionary", Walk));
        yield return AsMultiple("csv-out", plain, csv, same, Target.Within(6).InGigabytes(0.5));
        yield return new("nightly/csv-out-duckdb", plain, csv, new DuckDbJob { WritesSortedCsv = true }, same, Target.Faster(1));
        yield return AsMultiple(
            "trend", Sorted("regression"), new OurJob("trend", $"{ThreeLevels} {Trend}"), Checks.TruthOf("regression"),
            Target.Within(3));
        yield return new(
            "nightly/crossed-on-two", Sorted("crossed"), new OnThreads(2, s_crossed.WithoutSync()),
            new OnThreads(1, s_crossed.WithoutSync()), Checks.SameDigits, Target.TwoThreads);
    }

    /// <summary>The glm model. At the default size, glum's book has 20 million rows.</summary>
    private static IEnumerable<Comparison> Tariffs(long risks)
    {
        static BookPlan Plan(long size) => new(size, 10) { Model = "glm" };
        var joint = new OurJob("glm", $"--model glm {ThreeLevels} {GlmBook.TariffOptions} --period year");
        yield return new(
            "glm/glum", new Book(Plan(risks * 2 / 5), Author.DuckDB),
            new OurJob("glm", $"--model glm {GlmBook.TariffOptions} --ridge 0"), new GlumJob(),
            TariffChecks.SameRelativities, Target.Faster(5));
        yield return new(
            "glm/glmmtmb", new Book(Plan(Math.Min(risks, MaxRisksForGlmmTmb))), joint, new GlmmTmbJob(),
            TariffChecks.LikeMixedModel, Target.Faster(100));
        yield return new(
            "glm/joint", new TariffWarehouse(risks), joint,
            new OurJob("hierarchical", $"{ThreeLevels} --loss claims --weight weight"), TariffChecks.Truth, Target.Within(8));
    }

    private static Comparison OnTwoThreads(Book book) => new(
        "threads", book, new OnThreads(2, s_hierarchical), new OnThreads(1, s_hierarchical), Checks.SameDigits,
        Target.TwoThreads);

    private static Comparison Small() =>
        AgainstDuckDb(new Book(new BookPlan(10_000, 10), Author.DuckDB)) with { Job = "small", Target = Target.Under(0.3) };

    private static IEnumerable<Comparison> BadKeys(long risks) =>
        from book in KeyBook.All(risks)
        from rival in book.Ordinary
        select new Comparison(
            $"keys/{book.Kind}", book, s_hierarchical, new OnBook(rival, s_hierarchical), SqlPremiums.Hierarchical,
            Target.Within(2));

    private static Comparison Crossed(string name, Book book) => new(
        name, book, s_crossed, new OnBook(book with { Plan = book.Plan with { Model = "hierarchical" } }, s_hierarchical),
        Checks.TruthOf("crossed"), Target.Within(6));

    private static IEnumerable<Comparison> OnClaims(Book book)
    {
        const string Losses = $"{ThreeLevels} --weight weight --loss loss";
        (string Model, string Options, Check Check)[] jobs =
        [
            ("limited-fluctuation", $"{Losses} --claims claims", SqlPremiums.LimitedFluctuation),
            ("conjugate", $"{ThreeLevels} --weight weight --loss claims --family poisson", SqlPremiums.Conjugate),
            ("compound", $"{Losses} --claims claims", SqlPremiums.Compound),
        ];
        return jobs.Select(job => new Comparison(
            $"claims/{job.Model}", book, new OurJob(job.Model, $"--model {job.Model} {job.Options}"),
            new OurJob("hierarchical", Losses), job.Check, Target.Within(2)));
    }

    private static Comparison InBudget(string name, BookPlan plan, int megabytes) => new(
        name, new Book(plan), new OurJob("hierarchical", $"{ThreeLevels} {Columns} --memory {megabytes}MB"), s_hierarchical,
        Checks.SameAsWithoutBudget, Target.Within(3).InBudget(megabytes));

    private static IEnumerable<Book> EveryLayout(BookPlan plan, params Author[] authors) =>
        from author in authors
        from layout in s_tidyLayouts
        select Book.In(layout, plan, author);
}
