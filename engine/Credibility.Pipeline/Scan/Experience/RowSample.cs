using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Credibility.Core.Numerics;
using Credibility.IO.Tables;

namespace Credibility.Pipeline.Scan.Experience;

/// <summary>A risk, by hashes of its keys. States store these, so the hashes may not change.</summary>
/// <param name="Parent">Of the keys above the last.</param>
/// <param name="LastKey">Of the last key alone.</param>
internal readonly record struct RiskHash(ulong Parent, ulong LastKey)
{
    private const ulong Scramble = 0x9E3779B97F4A7C15;

    /// <summary>Of the whole path.</summary>
    public ulong Path => OfPath(Parent, LastKey);

    [MethodImpl(Simd.Inline)]
    public static ulong Of(in Key key)
    {
        ulong mixed = (key.Low * Scramble) + (key.IsLongText ? 0 : key.High);
        return (mixed ^ (mixed >> 32)) * Scramble;
    }

    [MethodImpl(Simd.Inline)]
    public static ulong OfPath(ulong parent, ulong lastKey) => (parent ^ lastKey) * Scramble;
}

/// <summary>One measure of a used or empty row. States store it as these bytes.</summary>
[StructLayout(LayoutKind.Sequential)]
internal readonly record struct SampledRow(
    RiskHash Risk, ulong FirstKey, int File, int Measure, double Period, double Weight, double Expected, double Loss);

/// <summary>
/// All the rows of the risks whose hashes are least, up to a fixed number of rows. Which those are depends on the book alone,
/// not on the order of its rows or on who read them. A small book is there whole.
/// </summary>
/// <param name="byLastKey">Whether the last key alone decides, so that a key's rows under all its parents are together.</param>
internal sealed class RowSample(bool byLastKey)
{
    public const int MaxRows = 1 << 15;

    private const int MaxHalvings = 63;

    private readonly List<SampledRow> _rows = [];
    private volatile int _halvings;

    /// <summary>How often the share of the risks was halved.</summary>
    public int Halvings => _halvings;

    /// <summary>The greatest hash that is taken. It only falls, and any thread may ask.</summary>
    public ulong Threshold => ulong.MaxValue >> _halvings;

    public bool IsWholeBook => _halvings == 0;

    public ReadOnlySpan<SampledRow> Rows => CollectionsMarshal.AsSpan(_rows);

    public void HalveTo(int halvings)
    {
        if (halvings > _halvings)
        {
            _halvings = Math.Min(halvings, MaxHalvings);
            _rows.RemoveAll(row => !Takes(row.Risk));
        }
    }

    public void Add(in SampledRow row)
    {
        if (!Takes(row.Risk))
        {
            return;
        }

        _rows.Add(row);
        while (_rows.Count > MaxRows && _halvings < MaxHalvings)
        {
            HalveTo(_halvings + 1);
        }
    }

    private bool Takes(RiskHash risk) => (byLastKey ? risk.LastKey : risk.Path) <= Threshold;
}
