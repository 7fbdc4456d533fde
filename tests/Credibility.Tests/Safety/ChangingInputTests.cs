using Credibility.Tests.Support;

namespace Credibility.Tests.Safety;

[Collection(nameof(TwoNights))]
public sealed class ChangingInputTests(TwoNights nights)
{
    [SkippableTheory]
    [InlineData("csv", "appended")]
    [InlineData("csv", "truncated")]
    [InlineData("csv", "replaced")]
    [InlineData("parquet", "truncated")]
    [InlineData("parquet", "overwritten")]
    [InlineData("parquet", "deleted")]
    public void An_input_that_changes_while_its_rows_are_read_is_an_error(string format, string change)
    {
        using var site = new Site(nights, "parquet");
        string book = Path.Join(site.Root, $"book.{format}");
        Duck.Query($"copy (from {Duck.Quote(nights.Files[1])}) to {Duck.Quote(book)}");

        // The file is opened for its columns first. Once something has spilled, its rows are being read.
        using var run = SteppedRun.PausedAt(
            run => run.HasOpen(book) && run.HasOpen(site.Temp + "/"),
            site.Reset,
            ["rate", .. TwoNights.Job([book], "parquet"), "--out", site.Out, "--state", site.State, "--temp", site.Temp]);
        Change(book, change);

        run.Finish().Failed(3, $"{book} changed during the run");
        site.AssertOld();
        site.AssertTidy();
    }

    [Theory]
    [InlineData("replaced")]
    [InlineData("deleted")]
    public void An_input_that_changes_after_the_plan_fails_its_task(string change)
    {
        using var site = new Site(nights, "parquet");
        string book = Path.Join(site.Root, "book.parquet");
        File.Copy(nights.Files[1], book);
        Tool.Run(["stage", "plan", book, .. TwoNights.Columns, "--out", site.Out, "--work", site.Work]).Succeeded();
        Change(book, change);

        Tool.Run(site.Stage("scan")).Failed(3, $"{book} changed during the run");
    }

    // In place, and sharing the file: .NET would otherwise ask for a lock that other programs do not.
    private static void Rewrite(string path, byte[] bytes)
    {
        using var file = new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
        file.Write(bytes);
        file.SetLength(bytes.Length);
    }

    private static void Change(string path, string change)
    {
        byte[] bytes = File.ReadAllBytes(path);
        switch (change)
        {
            case "appended":
                Rewrite(path, [.. bytes, .. "1,1,1,2020,1,1\n"u8]);
                break;
            case "truncated":
                Rewrite(path, bytes[..1000]);
                break;
            case "overwritten":
                new Random(1).NextBytes(bytes);
                Rewrite(path, bytes);
                break;
            case "replaced":
                File.WriteAllBytes(path + ".new", bytes);
                File.Move(path + ".new", path, overwrite: true);
                break;
            default:
                File.Delete(path);
                break;
        }
    }
}
