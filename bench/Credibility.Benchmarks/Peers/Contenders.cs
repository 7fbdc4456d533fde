using System.ComponentModel;
using System.Globalization;
using Credibility.Core;

namespace Credibility.Benchmarks.Peers;

/// <summary>One side of a comparison.</summary>
internal abstract class Contender
{
    /// <summary>The program and its version, or what it lacks on this machine.</summary>
    public abstract (string Text, bool IsPresent) Identify();

    /// <summary>Whether it takes so long that one run must do.</summary>
    public virtual bool IsSlow => false;

    /// <summary>Rates the book, and leaves the premiums as Parquet in <c>premiums</c> under a folder that it creates.</summary>
    public abstract Cost Run(Book book, string results, PeerSettings settings);

    public static string Script(string name)
    {
        using var reader = new StreamReader(typeof(Contender).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }

    public static string PremiumsFile(string results) =>
        Path.Combine(Directory.CreateDirectory(Path.Combine(results, "premiums")).FullName, "part-0.parquet");
}

/// <summary>The tool, with the options of <c>rate</c> short of the input, <c>--out</c> and <c>--threads</c>.</summary>
internal sealed class OurJob(string name, string options) : Contender
{
    public override (string Text, bool IsPresent) Identify() => ($"our {name} job", true);

    public override Cost Run(Book book, string results, PeerSettings settings) => ChildProcess.Measure(
    [
        settings.Tool, "rate", book.Input(settings), .. book.FurtherInputs(settings), .. options.Split(' '),
        "--out", results, "--threads", $"{settings.Threads}",
    ]);
}

/// <summary>A job on a book of its own.</summary>
internal sealed class OnBook(Book own, Contender job) : Contender
{
    public override (string Text, bool IsPresent) Identify() => ($"{job.Identify().Text} on {own.Plan.Risks:N0} risks", true);

    public override Cost Run(Book book, string results, PeerSettings settings) => job.Run(own, results, settings);
}

/// <summary>An embedded script, run by DuckDB in a process of its own.</summary>
internal sealed class SqlScript(string name) : Contender
{
    public override (string Text, bool IsPresent) Identify() => ($"DuckDB {DuckDb.Value<string>("select version()")}", true);

    public override Cost Run(Book book, string results, PeerSettings settings)
    {
        string sql = Script(name)
            .Replace("'@IN@'", DuckDb.Quote(book.Input(settings)))
            .Replace("'@OUT@'", DuckDb.Quote(PremiumsFile(results)));
        return ChildProcess.Measure([Environment.ProcessPath!, DuckDb.Verb, $"{settings.Threads}", sql]);
    }
}

/// <summary>
/// An embedded R script. Base R reads no Parquet, so it gets CSV, and is charged only for the seconds that it says its fit took.
/// Its arguments are the book, the file for its premiums, and the file for those seconds.
/// </summary>
internal sealed class RScript(string name, string package) : Contender
{
    public override bool IsSlow => true;

    public override (string Text, bool IsPresent) Identify()
    {
        try
        {
            string ask = $"if (requireNamespace('{package}', quietly = TRUE)) cat(format(packageVersion('{package}')))";
            string version = ChildProcess.Run(["Rscript", "-e", ask]);
            return version == "" ? ($"R's package {package} is not installed", false) : ($"{package} {version}", true);
        }
        catch (Exception exception) when (exception is Win32Exception or CredibilityException)
        {
            return ($"Rscript was not found or does not start; install R and its package {package}", false);
        }
    }

    public override Cost Run(Book book, string results, PeerSettings settings)
    {
        string premiums = PremiumsFile(results), script = Path.Combine(results, name);
        string csv = Path.Combine(results, "premiums.csv"), seconds = Path.Combine(results, "seconds.txt");
        File.WriteAllText(script, Script(name));
        Cost whole = ChildProcess.Measure(["Rscript", script, book.Csv(settings), csv, seconds]);
        DuckDb.Copy(premiums, $"from {DuckDb.Quote(csv)}");
        return whole with { Seconds = double.Parse(File.ReadAllText(seconds), CultureInfo.InvariantCulture) };
    }
}
