using Credibility.IO.Tables;
using Credibility.IO.Text;
using Credibility.Pipeline.Keys;
using Credibility.Pipeline.Scan.Experience;
using Credibility.Pipeline.Store;

namespace Credibility.Pipeline.Checks;

/// <summary>
/// Finds the keys behind a hash. It takes a pass over the risks, so only a check that has found something asks.
/// </summary>
internal sealed class RiskLookup(PartitionedLevel risks, Tree tree, IReadOnlyList<KeyType> types)
{
    /// <summary>Its keys as text, coarsest first.</summary>
    public string[] KeysOf(RiskHash risk)
    {
        string[] found = [.. types.Select(_ => "?")];
        risks.VisitKeys((keys, parents) =>
        {
            var path = new Key[tree.Depth];
            for (int i = 0; i < keys.Length; i++)
            {
                if (RiskHash.Of(keys[i]) != risk.LastKey)
                {
                    continue;
                }

                tree.PathTo(parents[i], path);
                if (KeyHash.Of(path) == risk.Parent)
                {
                    found = [.. tree.Format(tree.Depth, parents[i], types), KeyText.ToString(keys[i], types[^1])];
                }
            }
        });
        return found;
    }
}
