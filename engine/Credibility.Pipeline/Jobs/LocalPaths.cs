using System.Text.RegularExpressions;
using Credibility.Core;
using Credibility.Core.Contracts;

namespace Credibility.Pipeline.Jobs;

/// <summary>Refuses URLs where a path is wanted. The system takes <c>s3://bucket</c> for a folder named <c>s3:</c>.</summary>
internal static partial class LocalPaths
{
    /// <param name="what">The option or key that gave the path.</param>
    /// <param name="path">As the user wrote it.</param>
    /// <exception cref="CredibilityException">It is a URL.</exception>
    public static void Require(string what, string path)
    {
        // Only the scheme is repeated, since the rest may hold a password or a token.
        if (path.Contains(':') && Scheme().Match(path) is { Success: true } scheme)
        {
            throw CredibilityException.Usage($"{what} is a URL ({scheme.Value.TrimStart()}...), and this tool reads and writes "
                + "only paths of the file system. Name a local or mounted path, and copy the files with the store's own tool.");
        }
    }

    /// <summary>The same for each of the options that names files or folders.</summary>
    public static void Require(IEnumerable<OptionSpec> specs, OptionValues options)
    {
        foreach (OptionSpec spec in specs.Where(spec => spec.IsPath || spec.Value is "DIR" or "DIR,..." or "FILE" or "PATH"))
        {
            foreach (string path in options.List(spec))
            {
                Require(spec.ToString(), path);
            }
        }
    }

    // One letter is a drive. Hadoop writes its schemes with one slash, and so does any program that tidies a path.
    [GeneratedRegex(@"^\s*([A-Za-z][A-Za-z0-9+.:-]+://|(s3[an]?|gs|gcs|az|abfss?|wasbs?|hdfs|dbfs|file|https?|s?ftp):/)")]
    private static partial Regex Scheme();
}
