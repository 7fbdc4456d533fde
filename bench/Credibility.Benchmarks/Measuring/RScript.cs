using System.ComponentModel;
using System.Globalization;
using Credibility.Core;

namespace Credibility.Benchmarks.Measuring;

/// <summary>
/// An embedded R script. Base R reads no Parquet, so it gets CSV, and is charged only for the seconds that it says its fit took.
/// Its arguments are the book, the file for its premiums, and the file for those seconds.
/// </summary>
internal sealed class RScript(string name, string package, TimeSpan? limit = null) : Contender
{
    public override bool IsSlow => true;

    public override (string Text, bool IsPresent) Identify(RunSettings settings)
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

    public override Cost Run(Book book, string results, RunSettings settings)
    {
        string premiums = PremiumsFile(results), script = Path.Combine(results, name);
        string csv = Path.Combine(results, "premiums.csv"), seconds = Path.Combine(results, "seconds.txt");
        File.WriteAllText(script, Script(name));
        Cost whole = ChildProcess.Measure(["Rscript", script, book.Csv(settings), csv, seconds], limit);
        DuckDb.Copy(premiums, $"from {DuckDb.Quote(csv)}");
        return whole with { Seconds = double.Parse(File.ReadAllText(seconds), CultureInfo.InvariantCulture) };
    }
}
