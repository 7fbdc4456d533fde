using System.Globalization;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Passes;
using Credibility.IO.Tables;
using Credibility.IO.Text;
using Credibility.Pipeline.Jobs;
using Credibility.Pipeline.Keys;
using Credibility.Pipeline.Scan;

namespace Credibility.Pipeline.Adjustments;

/// <summary>Finds the factors that give each group's premiums its excess back.</summary>
internal sealed class ExcessLoading(RatingJob job, ExcessTable excess, Tree tree, IReadOnlyList<KeyType> keyTypes)
{
    private readonly Key[] _path = new Key[tree.Depth];

    private Range Keys => job.Cap!.Group!.Value;

    /// <summary>The factor of each of the risks' parents, by one pass over the risks.</summary>
    public double[] ByParent(ILevel risks, Fit fit, List<Finding> warnings)
    {
        double[] ofParent = risks.Sum(ChargedMap.Of(job.Model, fit)).ByParent[0], totals = new double[excess.Groups.Count];
        int[] groupOf = new int[tree.NodeOf.Length];
        for (int parent = 0; parent < groupOf.Length; parent++)
        {
            tree.PathTo(parent, _path);
            if ((groupOf[parent] = excess.Groups.Number(_path.AsSpan(Keys), add: false)) >= 0)
            {
                totals[groupOf[parent]] += ofParent[parent];
            }
        }

        double[] factors = [.. totals.Select((total, group) => total > 0 ? 1 + (excess[group] / total) : double.NaN)];

        // In the order of the keys, since the groups' numbers differ from run to run.
        int[] unloaded = [.. groupOf.Where(group => group >= 0 && !IsUsable(factors[group])).Distinct()];
        if (unloaded.Length > 0)
        {
            warnings.Add(new(RunCodes.ExcessNotLoaded, Warning(unloaded)));
        }

        return Array.ConvertAll(groupOf, group => group >= 0 && IsUsable(factors[group]) ? factors[group] : 1);
    }

    private static bool IsUsable(double factor) => factor > 0 && double.IsFinite(factor);

    private string Warning(int[] unloaded)
    {
        IEnumerable<string> first = excess.Groups.Path(unloaded[0]).ToArray()
            .Select((key, level) => KeyText.ToString(key, keyTypes[Keys.Start.Value + level]));
        string where = excess.Groups.Depth == 0
            ? "the book"
            : string.Create(
                CultureInfo.InvariantCulture, $"{unloaded.Length:N0} of the groups, first '{string.Join('/', first)}'");
        string amount = unloaded.Sum(group => excess[group]).ToString("G12", CultureInfo.InvariantCulture);
        return $"An excess of {amount} was not loaded, because the total of weight times premium is not above 0 in {where}. "
            + $"No premium reflects it. Raise {LossCap.Option}, or name a coarser level in {LossCap.LoadOption}.";
    }
}
