using Credibility.Core;
using Credibility.IO.Tables;
using Credibility.Pipeline.Inputs;
using Credibility.Pipeline.Keys;
using Credibility.Pipeline.Store;
using Credibility.Pipeline.Store.Cells;

namespace Credibility.Pipeline.Checks.Keys;

/// <summary>Screens each level's text keys in one pass, and looks closer only where that shows a cause.</summary>
/// <param name="inputs">Names the keys.</param>
/// <param name="tree">The levels above the risks.</param>
/// <param name="bytes">The memory that a closer look may take.</param>
internal sealed class KeyChecks(InputSet inputs, Tree tree, long bytes)
{
    public IEnumerable<Finding> Warnings(PartitionedLevel risks, Factors? factors) => Enumerable.Range(0, inputs.KeyTypes.Count)
        .Where(level => inputs.KeyTypes[level] == KeyType.Text)
        .SelectMany(level => Search(level, risks, factors))
        .OfType<Finding>();

    private static KeyShapes Screen(Action<KeyVisitor> pass)
    {
        var gate = new Lock();
        KeyShapes all = default;
        pass((keys, _) =>
        {
            var some = KeyShapes.Of(keys);
            lock (gate)
            {
                all.Add(some);
            }
        });
        return all;
    }

    private Finding?[] Search(int level, PartitionedLevel risks, Factors? factors)
    {
        if (factors is not null)
        {
            return Search(level, factors.Keys[level].Length, visit => visit(factors.Keys[level], []), isFactor: true);
        }

        return level == tree.Depth
            ? Search(level, risks.Count, risks.VisitKeys)
            : Search(level, tree.KeysAt(level).Length, visit => visit(tree.KeysAt(level), tree.Hierarchy.Parents[level]));
    }

    private Finding?[] Search(int level, long count, Action<KeyVisitor> pass, bool isFactor = false)
    {
        KeyShapes shapes = Screen(pass);
        return
        [
            shapes.AllowTwins ? new TwinKeys(inputs, tree, bytes).Find(level, count, pass, nested: !isFactor) : null,
            shapes.HasRounded || shapes.LacksLastDigits ? RoundedKeys.Describe(inputs.KeyNames[level], pass) : null,
            shapes.HasNullWords ? NullKeys.Find(inputs.KeyNames[level], pass, isFactor) : null,
        ];
    }
}
