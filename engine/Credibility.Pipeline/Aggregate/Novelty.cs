using System.Buffers.Binary;
using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.IO.Tables;
using Credibility.Pipeline.Memory;

namespace Credibility.Pipeline.Aggregate;

/// <summary>
/// Proves that risks are new without an index, as long as they come in order: each parent's together and ascending, or all
/// ascending. It must be shown every new risk, and is of no use after its first failure.
/// </summary>
internal sealed unsafe class Novelty
{
    private readonly HashSet<int> _parents = [];
    private bool _leavesAscend = true;
    private bool _parentsAreGrouped = true;

    /// <summary>Whether the record's risk is certainly new, given the one added last, if any.</summary>
    [MethodImpl(Simd.Inline)]
    public bool Proves(Record* record, Record* latest)
    {
        bool ascends = latest is null || Ascends(latest, record);
        _leavesAscend &= ascends;
        _parentsAreGrouped = _parentsAreGrouped
            && (latest is not null && latest->Parent == record->Parent ? ascends : _parents.Add(record->Parent));
        return _leavesAscend || _parentsAreGrouped;
    }

    /// <summary>
    /// How many records, given by their numbers, share the first one's parent and ascend from it. If that one is proved new, so
    /// are they, and they need not be shown.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public static int AscendingSiblings(nint* records, int most)
    {
        Debug.Assert(most is > 0 and <= RiskFinder.Chunk);
        int count = 1;
        for (Record* before = (Record*)records[0] - 1; count < most; count++)
        {
            Record* record = (Record*)records[count] - 1;
            Cache.Prefetch((void*)records[count + RiskFinder.Overreach]);
            if (record->Parent != before->Parent || !Ascends(before, record))
            {
                break;
            }

            before = record;
        }

        return count;
    }

    [MethodImpl(Simd.Inline)]
    private static bool Ascends(Record* earlier, Record* later)
    {
        ref readonly Key before = ref earlier->Leaf;
        ref readonly Key after = ref later->Leaf;
        if (after.Tag == Key.IntegerTag)
        {
            return before.Integer < after.Integer;
        }

        if (before.Tag != after.Tag && (HexKey.IsPacked(before) || HexKey.IsPacked(after)))
        {
            return false;
        }

        if (before.IsLongText || after.IsLongText)
        {
            return before.Text.SequenceCompareTo(after.Text) < 0;
        }

        if (before.Low != after.Low)
        {
            return BinaryPrimitives.ReverseEndianness(before.Low) < BinaryPrimitives.ReverseEndianness(after.Low);
        }

        return before.High != after.High
            ? BinaryPrimitives.ReverseEndianness(before.High) < BinaryPrimitives.ReverseEndianness(after.High)
            : earlier->LeafEnd < later->LeafEnd;
    }
}
