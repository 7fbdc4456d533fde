using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;

namespace Credibility.Pipeline.Scan.Experience;

/// <summary>Numbers the distinct periods that one thread meets, so that a row's sums are found by an index.</summary>
internal sealed unsafe class PeriodSlots(int batchRows)
{
    private const ulong Scramble = 0x9E3779B97F4A7C15;
    private const int FirstBits = 8;

    // No column holds this NaN, since readers write the usual one.
    private const ulong Vacant = ulong.MaxValue;

    private readonly int[] _slotOfRow = new int[batchRows];
    private readonly List<double> _periods = [];
    private Entry[] _entries = NewEntries(FirstBits);
    private int _bits = FirstBits;

    /// <summary>The period of each slot.</summary>
    public IReadOnlyList<double> Periods => _periods;

    /// <summary>Each row's slot. The slots of earlier batches stay, unless they outnumber a batch's rows.</summary>
    [MethodImpl(Simd.Hot)]
    public ReadOnlySpan<int> Find(ReadOnlySpan<double> periods)
    {
        if (_periods.Count > batchRows)
        {
            _periods.Clear();
            Array.Fill(_entries, new Entry(Vacant, 0));
        }

        for (int row = FindKnown(periods, 0); row < periods.Length; row = FindKnown(periods, row + 1))
        {
            _slotOfRow[row] = Search(periods[row]);
        }

        return _slotOfRow.AsSpan(0, periods.Length);
    }

    private static Entry[] NewEntries(int bits)
    {
        var entries = new Entry[1 << bits];
        Array.Fill(entries, new Entry(Vacant, 0));
        return entries;
    }

    // Whole numbers differ only in a double's high bits, which a product alone would lose.
    [MethodImpl(Simd.Inline)]
    private static int Home(ulong bits, int shift) => (int)(((bits ^ (bits >> 32)) * Scramble) >> shift);

    /// <summary>Goes on while each period is at its home, and returns the first row whose period is not.</summary>
    [MethodImpl(Simd.Hot)]
    private int FindKnown(ReadOnlySpan<double> periods, int row)
    {
        Debug.Assert(periods.Length <= _slotOfRow.Length && _entries.Length == 1 << _bits);
        int shift = 64 - _bits;
        fixed (Entry* entries = _entries)
        fixed (int* slots = _slotOfRow)
        fixed (double* values = periods)
        {
            for (nint i = row, rows = periods.Length; i < rows; i++)
            {
                ulong bits = ((ulong*)values)[i];
                Entry* entry = entries + Home(bits, shift);
                if (entry->Bits != bits)
                {
                    return (int)i;
                }

                slots[i] = entry->Slot;
            }
        }

        return periods.Length;
    }

    private int Search(double period)
    {
        ulong bits = BitConverter.DoubleToUInt64Bits(double.IsNaN(period) ? double.NaN : period);
        ref Entry entry = ref EntryFor(bits);
        if (entry.Bits == bits)
        {
            return entry.Slot;
        }

        entry = new Entry(bits, _periods.Count);
        _periods.Add(period);
        if (8 * _periods.Count > _entries.Length)
        {
            Grow();
        }

        return _periods.Count - 1;
    }

    private ref Entry EntryFor(ulong bits)
    {
        int place = Home(bits, 64 - _bits);
        while (_entries[place].Bits != bits && _entries[place].Bits != Vacant)
        {
            place = (place + 1) & (_entries.Length - 1);
        }

        return ref _entries[place];
    }

    private void Grow()
    {
        Entry[] old = _entries;
        _entries = NewEntries(++_bits);
        foreach (Entry entry in old.Where(entry => entry.Bits != Vacant))
        {
            EntryFor(entry.Bits) = entry;
        }
    }

    private readonly record struct Entry(ulong Bits, int Slot);
}
