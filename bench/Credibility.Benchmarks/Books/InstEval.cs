using Credibility.Batch.Generating;

namespace Credibility.Benchmarks.Books;

/// <summary>
/// The table InstEval of R's lme4: 73,421 ratings of 1,128 lecturers by 2,972 students at ETH Zurich, one for each cell.
/// It is exported from R when first needed.
/// </summary>
internal sealed record InstEval() : Book(new BookPlan(73_421, 1))
{
    public override string Name => "students-by-lecturers";

    public override string Parquet(RunSettings settings) => Cached(settings, "insteval.parquet", part =>
        DuckDb.Copy(part, $"from {DuckDb.Quote(Csv(settings))}"));

    public override string Csv(RunSettings settings) => Cached(settings, "insteval.csv", part => ChildProcess.Run(
    [
        "Rscript", "-e", "write.csv(lme4::InstEval[c('s', 'd', 'y')], commandArgs(TRUE), row.names = FALSE, quote = FALSE)", part,
    ]));
}
