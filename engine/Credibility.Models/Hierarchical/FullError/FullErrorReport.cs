using System.Text.Json.Nodes;
using Credibility.Core.Contracts;
using Credibility.Core.Scalar;

namespace Credibility.Models.Hierarchical.FullError;

/// <summary>The standard errors of the variances, and what must be known to read the full error.</summary>
internal sealed class FullErrorReport
{
    private const string NotesHeading = "on full_mse";

    private readonly List<SummaryCell[]> _estimates = [], _bounds = [];

    /// <summary>The entry of <c>parameters.json</c>.</summary>
    public JsonObject StandardErrors { get; } = [];

    /// <param name="factor">Whose variances they are.</param>
    /// <param name="estimate">The variances.</param>
    /// <param name="bounds">For each level, the √λ beyond which its prior falls off, if it does.</param>
    public void Add(Factor factor, Estimate estimate, double?[] bounds)
    {
        var errors = VarianceErrors.Of(factor.Settings, estimate);
        string prefix = factor.Name.Length > 0 ? $"{factor.Name}_" : "";
        StandardErrors[$"{prefix}within"] = ToJson(errors.Within);
        StandardErrors[$"{prefix}between"] = new JsonArray([.. errors.Between.Select(ToJson)]);
        AddEstimate($"{factor.Name} within".TrimStart(), estimate.Within, errors.Within);
        foreach ((int level, string name) in factor.Settings.Levels.Index())
        {
            string variance = $"{factor.Name} between {name}".TrimStart();
            AddEstimate(variance, estimate.Between[level], errors.Between[level]);
            if (bounds[level] is { } bound)
            {
                _bounds.Add([variance, estimate.Sweep.Pools[level].Tier.Observed, bound * bound]);
            }
        }
    }

    public IEnumerable<SummaryTable> Tables()
    {
        if (_estimates.Count == 0)
        {
            yield return Notes(
                "No variance was estimated in this run, so full_mse is as small as mse: given variances count as known.",
                "To count their estimation, rate without --parameters or given variances.");
            yield break;
        }

        yield return new(["variance", "estimate", "standard error"], _estimates);
        if (_bounds.Count > 0)
        {
            yield return new(["too few nodes for", "nodes", "prior falls off above"], _bounds);
            yield return Notes(
                "So few nodes put no bound on a variance, so full_mse takes values far above the last column as unlikely.",
                "That matters little for the book's own nodes. For a new node of such a level, full_mse is rough.");
        }
    }

    private static SummaryTable Notes(params string[] notes) =>
        new([NotesHeading], [.. notes.Select(note => new SummaryCell[] { note })]);

    private static JsonNode? ToJson(double? error) => error is { } number && double.IsFinite(number) ? number : null;

    private void AddEstimate(string variance, double value, double? error)
    {
        if (error is { } known)
        {
            _estimates.Add([variance, value, known]);
        }
    }
}
