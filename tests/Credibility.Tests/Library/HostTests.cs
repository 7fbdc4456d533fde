using System.Globalization;
using System.Text;
using Credibility.Batch;
using Credibility.Batch.Library;
using Credibility.Batch.Runs;
using Credibility.Pipeline.Runs;
using Credibility.Tests.Csv;
using Credibility.Tests.Pipeline;
using Credibility.Tests.Support;

namespace Credibility.Tests.Library;

/// <summary>What the library owes the process that it runs in.</summary>
public sealed class HostTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("scan")]
    [InlineData("group")]
    [InlineData("estimate")]
    [InlineData("rate")]
    public void Cancelling_in_any_stage_leaves_earlier_results(string stage)
    {
        RatingEngine.Run(Request());
        string[] before = Books.Fingerprint(_scratch.Root);
        using var stop = new CancellationTokenSource();
        var progress = new Handler(step =>
        {
            if (step.Stage == stage)
            {
                stop.Cancel();
            }
        });

        var error = Assert.Throws<OperationCanceledException>(() => RatingEngine.Run(Request(), progress, stop.Token));

        Assert.Equal(stop.Token, error.CancellationToken);
        Assert.Equal(before, Books.Fingerprint(_scratch.Root));
    }

    [Theory]
    [InlineData("scan")]
    [InlineData("rate")]
    public void What_a_handler_throws_comes_back_as_it_is(string stage)
    {
        var thrown = new IOException("The host's log is closed.");
        var progress = new Handler(step => _ = step.Stage == stage && step.Fraction > 0 ? throw thrown : 0);

        Assert.Same(thrown, Assert.Throws<IOException>(() => RatingEngine.Run(Request(), progress)));
        Assert.Empty(Directory.GetFileSystemEntries(_scratch.Root));
    }

    [Fact]
    public void A_failure_in_making_the_result_publishes_nothing()
    {
        Assert.Throws<InsufficientMemoryException>(() => LocalRun.Execute<RatingResult>(
            Hosts.BuiltIn, RequestReader.Read(Request(), Hosts.BuiltIn.Models), null,
            _ => throw new InsufficientMemoryException(), CancellationToken.None));

        Assert.Empty(Directory.GetFileSystemEntries(_scratch.Root));
    }

    [Fact]
    public void The_callers_culture_is_neither_used_nor_changed()
    {
        var commas = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        (commas.NumberFormat.NumberDecimalSeparator, commas.NumberFormat.NumberGroupSeparator) = (",", ".");
        RatingEngine.Run(Request());
        string[] expected = Books.Fingerprint(_scratch["out"], "*.csv");
        List<CultureInfo> seen = [];
        CultureInfo before = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = commas;
        try
        {
            RatingEngine.Run(Request(), new Handler(_ => seen.Add(CultureInfo.CurrentCulture)));
            var error = Assert.Throws<RatingException>(() => RatingEngine.Run(Request().With("--threads 0")));

            Assert.Contains("1,024", error.Message);
            Assert.Equal(expected, Books.Fingerprint(_scratch["out"], "*.csv"));
            Assert.NotEmpty(seen);
            Assert.All([.. seen, CultureInfo.CurrentCulture], culture => Assert.Same(commas, culture));
        }
        finally
        {
            CultureInfo.CurrentCulture = before;
        }
    }

    [Fact]
    public async Task Runs_at_once_give_what_each_gives_alone()
    {
        string[] jobs = ["book.toml", "perils.toml", "trend.toml", "book.toml"];
        using var together = new Barrier(jobs.Length);
        var progress = new Handler(step => Assert.True(step.Fraction is not null || together.SignalAndWait(100_000)));

        double[][] atOnce = await Task.WhenAll(
            jobs.Select(job => Task.Factory.StartNew(() => Numbers(job, progress), TaskCreationOptions.LongRunning)));

        Assert.Equal(jobs.Select(job => Numbers(job, null)), atOnce);

        static double[] Numbers(string job, Handler? progress)
        {
            OutputTable premiums = RatingEngine.Run(new() { JobFile = Tool.Sample(job) }, progress).Premiums;
            return [.. premiums.ColumnNames.Skip(3).SelectMany(premiums.GetNumbers)];
        }
    }

    [Fact]
    public void A_second_run_of_the_process_is_kept_out_of_the_first_ones_folder()
    {
        Exception? second = null;

        RatingEngine.Run(Request(), new Handler(step =>
            second ??= step.Stage == "estimate" ? Record.Exception(() => RatingEngine.Run(Request())) : null));

        Assert.Contains("Another run is writing", Assert.IsType<RatingException>(second).Message);
    }

    [Fact]
    public void A_cut_gzip_file_is_refused_without_the_runtimes_switch()
    {
        Assert.False(AppContext.TryGetSwitch("System.IO.Compression.UseStrictValidation", out _));
        byte[] first = CsvDialect.Gzip("risk,ratio\na,1\na,2\nb,4\nb,6\n"u8);
        byte[] whole = [.. first, .. CsvDialect.Gzip(Encoding.UTF8.GetBytes(string.Concat(Enumerable.Repeat("c,5\nc,7\n", 99))))];
        RatingRequest request = new RatingRequest { Inputs = { _scratch["book.csv.gz"] } }.With("--levels risk --ratio ratio");
        foreach (int length in Enumerable.Range(2, whole.Length - 2).Where(length => length != first.Length))
        {
            File.WriteAllBytes(request.Inputs[0], whole[..length]);
            Assert.Contains("cut short", Assert.Throws<RatingException>(() => RatingEngine.Run(request)).Message);
        }

        File.WriteAllBytes(request.Inputs[0], whole);
        Assert.Equal(202, RatingEngine.Run(request).RowsUsed);
    }

    private RatingRequest Request() =>
        new() { JobFile = Tool.Sample("book.toml"), Options = { ["out"] = _scratch["out"], ["format"] = "csv" } };

    private sealed class Handler(Action<RatingProgress> handle) : IProgress<RatingProgress>
    {
        public void Report(RatingProgress value) => handle(value);
    }
}
