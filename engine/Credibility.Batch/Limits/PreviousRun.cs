using System.Text.Json;
using Credibility.Batch.Earlier;
using Credibility.Batch.Jobs;
using Credibility.Core;

namespace Credibility.Batch.Limits;

/// <summary>The results that <c>--previous</c> names.</summary>
internal static class PreviousRun
{
    /// <summary>Their premiums; null if the job names none.</summary>
    /// <exception cref="CredibilityException">They are not there, or do not compare with this job's.</exception>
    public static ResultTable? Open(RatingJob job)
    {
        if (job.Limits.Previous is not { } folder)
        {
            return null;
        }

        var table = new ResultTable(folder, LimitOptions.Previous.ToString());
        string[] names = [.. table.Columns.Select(column => column.Name)];

        // With more keys than this job has, several earlier risks would pass for one.
        if (Array.IndexOf(names, "observations") is > 0 and int keys && keys != job.Settings.Levels.Count)
        {
            throw CredibilityException.Usage($"The risks in {folder} (--previous) have the keys {string.Join(',', names[..keys])}"
                + $", not {string.Join(',', job.Settings.Levels)}. Name a run with the same --levels.");
        }

        if (!names.Contains("premium", StringComparer.OrdinalIgnoreCase))
        {
            throw CredibilityException.Usage(
                $"The results in {folder} (--previous) have no column 'premium'. Name a run of one measure, or with --combine.");
        }

        return HadTariff(folder) is { } had && had != (job.Prior is not null)
            ? throw CredibilityException.Usage($"Of this job and the run in {folder} (--previous), only one has --prior, "
                + "so one's premiums are factors on a tariff and the other's are not. Name a run like this one.")
            : table;
    }

    /// <summary>Changes when a run replaces the folder.</summary>
    public static string? Stamp(RatingJob job) => job.Limits.Previous is { } folder && Description(folder) is { } run
        ? Convert.ToHexString(System.Security.Cryptography.SHA256.HashData(run))
        : null;

    private static byte[]? Description(string folder) =>
        Path.Join(folder, "run.json") is { } path && File.Exists(path) ? File.ReadAllBytes(path) : null;

    /// <summary>Null where the folder does not say, as when its premiums were made by other means.</summary>
    private static bool? HadTariff(string folder)
    {
        try
        {
            using var run = JsonDocument.Parse(Description(folder) ?? []);
            return run.RootElement.GetProperty("job").TryGetProperty(JobOptions.Prior.Name, out _);
        }
        catch (Exception error) when (error is JsonException or KeyNotFoundException or InvalidOperationException)
        {
            return null;
        }
    }
}
