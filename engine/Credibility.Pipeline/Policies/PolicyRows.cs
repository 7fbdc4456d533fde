using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Statistics;
using Credibility.IO.Tables;
using Credibility.Pipeline.Jobs;
using Credibility.Pipeline.Scan;

namespace Credibility.Pipeline.Policies;

/// <summary>Validates a batch of policies or of claims, and lays it out as kept rows. For one thread.</summary>
/// <param name="layout">Of the rows.</param>
/// <param name="batch">Has the key and the numbers, batch after batch.</param>
/// <param name="labels">Start with the parents.</param>
/// <param name="missingAsZero">Whether a blank amount is 0.</param>
internal sealed class PolicyRows(PolicyLayout layout, ColumnBatch batch, KeyColumn[] labels, bool missingAsZero) : IDisposable
{
    private readonly PolicyTerms _terms = layout.Terms;
    private readonly ReadPlaces _places = new(layout);
    private readonly ColumnBuffer _kept = new(layout.Width, batch.Capacity);
    private readonly bool[] _isFaulty = new bool[batch.Capacity];
    private readonly SortedDictionary<int, RowFault> _faults = [];

    /// <summary>One for each row of the batch. Those that are not to be kept have the kind <see cref="RowKind.None"/>.</summary>
    public Columns Kept => _kept.First(batch.Rows);

    /// <summary>The first fault of each invalid row, by its place in the batch.</summary>
    public IEnumerable<(int Row, RowFault Fault)> Faults => _faults.Select(fault => (fault.Key, fault.Value));

    /// <param name="leftOut">Which rows fail the job's criteria; empty if it has none.</param>
    public RowCounts TakePolicies(ReadOnlySpan<bool> leftOut)
    {
        Begin();
        for (int parent = 0; parent < layout.Parents.Length; parent++)
        {
            RequireKeys(labels[parent], new RowFault(FaultKind.MissingParent, parent));
        }

        RequireTimes(ReadPlaces.Start, PolicyLayout.Start);
        if (_terms.Earns)
        {
            TakeEnds();
        }

        TakeWeights();
        if (layout.Labels.Length > 0)
        {
            Read(_places.Category).CopyTo(Kept[PolicyLayout.Category]);
        }

        for (int carried = 0; carried < layout.Carried.Length; carried++)
        {
            TakeCarried(carried);
        }

        for (int amount = 0; amount < layout.Amounts.Length && _terms.Claims is null; amount++)
        {
            TakeAmount(amount, PolicyLayout.FirstMore + layout.Carried.Length + amount, Kept[PolicyLayout.Weight]);
        }

        return ClassifyPolicies(leftOut);
    }

    /// <param name="leftOut">Which rows fail the job's criteria; empty if it has none.</param>
    /// <param name="rowsBefore">In the file.</param>
    /// <param name="file">Its mark.</param>
    public void TakeClaims(ReadOnlySpan<bool> leftOut, long rowsBefore, double file)
    {
        Begin();
        RequireTimes(_places.ClaimDate, PolicyLayout.Date);
        for (int amount = 0; amount < layout.Amounts.Length; amount++)
        {
            TakeAmount(amount, PolicyLayout.AmountOfClaim(amount), []);
        }

        Kept[PolicyLayout.Source].Fill(file);
        Span<double> kinds = Kept[PolicyLayout.Kind], rows = Kept[PolicyLayout.Row];
        for (int row = 0; row < kinds.Length; row++)
        {
            rows[row] = rowsBefore + row + 1;
            kinds[row] = _isFaulty[row] ? RowKind.ClaimInvalid : RowKind.Claim;
            if (!leftOut.IsEmpty && leftOut[row])
            {
                kinds[row] = RowKind.ClaimLeftOut;
                Forgive(row);
            }
        }
    }

    public void Dispose() => _kept.Dispose();

    private void Begin()
    {
        _faults.Clear();
        Array.Clear(_isFaulty, 0, batch.Rows);
        for (int column = PolicyLayout.End; column < layout.Width; column++)
        {
            Kept[column].Clear();
        }

        RequireKeys(batch.Keys[0], new RowFault(FaultKind.MissingKey, 0));
    }

    private ReadOnlySpan<double> Read(int column) => batch.Numbers[column].Values.AsSpan(0, batch.Rows);

    private bool IsBlank(int column, int row) =>
        double.IsNaN(batch.Numbers[column].Values[row]) && !batch.Numbers[column].Unreadable.ContainsKey(row);

    private void Fault(int row, FaultKind kind, int column)
    {
        _isFaulty[row] = true;
        bool isOfKey = kind is FaultKind.MissingKey or FaultKind.MissingParent;
        int part = isOfKey ? -1 : batch.Numbers[column].FaultyParts.GetValueOrDefault(row, -1);
        _faults.TryAdd(row, new RowFault(kind, column) { Part = (short)(part + 1) });
    }

    /// <summary>A row that the job leaves out need not be valid.</summary>
    private void Forgive(int row)
    {
        if (_isFaulty[row])
        {
            _faults.Remove(row);
        }
    }

    private void FaultNumber(int row, int column, FaultKind ifBlank)
    {
        FaultKind ofValue = double.IsInfinity(Read(column)[row]) ? FaultKind.Infinite : FaultKind.NotANumber;
        Fault(row, IsBlank(column, row) ? ifBlank : ofValue, column);
    }

    private void FaultTime(int row, int column)
    {
        bool isDay = column == _places.ClaimDate ? _terms.ClaimDate is not null : _terms.Earns;
        FaultKind kind = (IsBlank(column, row), isDay) switch
        {
            (true, true) => FaultKind.MissingDate,
            (true, false) => FaultKind.MissingPeriod,
            (false, true) => FaultKind.NotADate,
            (false, false) => FaultKind.NotAPeriod,
        };
        Fault(row, kind, column);
    }

    private void RequireKeys(KeyColumn keys, RowFault fault)
    {
        for (int row = 0; row < (keys.MayHaveMissing ? batch.Rows : 0); row++)
        {
            if (keys[row].IsMissing)
            {
                Fault(row, fault.Kind, fault.Column);
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void RequireTimes(int column, int place)
    {
        (double first, double end) = batch.Numbers[column].HoldsDates
            ? (PeriodCalendar.FirstDay, PeriodCalendar.EndDay)
            : (double.MinValue, double.MaxValue);
        ReadOnlySpan<double> times = Read(column);
        times.CopyTo(Kept[place]);
        for (int row = 0; row < times.Length; row++)
        {
            if (!(times[row] >= first && times[row] < end))
            {
                FaultTime(row, column);
            }
        }
    }

    /// <summary>
    /// A term may be open, with a blank or distant end, only if there is nothing to spread over it and a day to stop.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private void TakeEnds()
    {
        ReadOnlySpan<double> starts = Read(ReadPlaces.Start), given = Read(ReadPlaces.End);
        Span<double> ends = Kept[PolicyLayout.End];
        (double extra, double last) = (_terms.EndIsInclusive ? 1 : 0, PeriodCalendar.EndDay - 1);
        for (int row = 0; row < ends.Length; row++)
        {
            ends[row] = given[row] + extra;
            if (given[row] >= starts[row] && given[row] < last)
            {
                continue;
            }

            if (given[row] >= last || IsBlank(ReadPlaces.End, row))
            {
                ends[row] = double.PositiveInfinity;
                if (_terms is not { Weight: null, AsOf: not null })
                {
                    Fault(row, FaultKind.OpenTerm, ReadPlaces.End);
                }
            }
            else
            {
                Fault(row, given[row] < starts[row] ? FaultKind.EndBeforeStart : FaultKind.NotADate, ReadPlaces.End);
            }
        }
    }

    /// <summary>An open term has no weight until it is closed at the day of valuation.</summary>
    [MethodImpl(Simd.Hot)]
    private void TakeWeights()
    {
        Span<double> weights = Kept[PolicyLayout.Weight];
        if (_places.Weight is int column)
        {
            Read(column).CopyTo(weights);
            for (int row = 0; row < weights.Length; row++)
            {
                if (!double.IsFinite(weights[row]))
                {
                    FaultNumber(row, column, FaultKind.BlankWeight);
                    weights[row] = 0;
                }
            }

            return;
        }

        ReadOnlySpan<double> starts = Kept[PolicyLayout.Start], ends = Kept[PolicyLayout.End];
        for (int row = 0; row < weights.Length; row++)
        {
            double weight = _terms.Earns ? (ends[row] - starts[row]) / Periods.DaysPerYear : 1;
            weights[row] = double.IsFinite(weight) && weight > 0 ? weight : 0;
        }
    }

    private void TakeCarried(int carried)
    {
        (int column, string option) = (_places.FirstCarried + carried, layout.Carried[carried].Option);
        (bool isCap, bool isTariff, bool isRatio) = (option == "--cap", option == "--prior", option == "--ratio");
        Span<double> values = Kept[PolicyLayout.FirstMore + carried];
        ReadOnlySpan<double> weights = Kept[PolicyLayout.Weight];
        Read(column).CopyTo(values);
        for (int row = 0; row < values.Length; row++)
        {
            bool counts = weights[row] != 0 || _places.Weight is null;
            if (double.IsFinite(values[row]))
            {
                if (counts && isTariff && values[row] <= 0)
                {
                    Fault(row, FaultKind.BadTariff, column);
                }
                else if (isCap && values[row] < 0)
                {
                    Fault(row, FaultKind.NegativeCap, column);
                }
            }
            else if (isRatio && missingAsZero && IsBlank(column, row))
            {
                values[row] = 0;
            }
            else if (counts && !(isCap && IsBlank(column, row)))
            {
                FaultNumber(row, column, isRatio ? FaultKind.MissingValue : FaultKind.MissingExtra);
            }
        }
    }

    /// <param name="amount">Which of the layout's.</param>
    /// <param name="place">In a kept row.</param>
    /// <param name="weights">A blank is 0 on a weight of 0. Empty for claims.</param>
    [MethodImpl(Simd.Hot)]
    private void TakeAmount(int amount, int place, ReadOnlySpan<double> weights)
    {
        int column = _places.FirstAmount + amount;
        Span<double> amounts = Kept[place];
        Read(column).CopyTo(amounts);
        for (int row = 0; row < amounts.Length; row++)
        {
            if (double.IsFinite(amounts[row]))
            {
                continue;
            }

            amounts[row] = 0;
            bool mayBeBlank = missingAsZero || (!weights.IsEmpty && weights[row] == 0);
            if (!(mayBeBlank && IsBlank(column, row)))
            {
                FaultNumber(row, column, weights.IsEmpty ? FaultKind.BlankAmount : FaultKind.MissingValue);
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private RowCounts ClassifyPolicies(ReadOnlySpan<bool> leftOut)
    {
        Span<double> kinds = Kept[PolicyLayout.Kind];
        ReadOnlySpan<double> weights = Kept[PolicyLayout.Weight];
        Tally used = default, rejected = default, outside = default;
        for (int row = 0; row < kinds.Length; row++)
        {
            var one = new Tally(1, weights[row]);
            if (!leftOut.IsEmpty && leftOut[row])
            {
                outside += one;
                kinds[row] = _terms.Claims is not null && HasTerm(row) ? RowKind.PolicyLeftOut : RowKind.None;
                Forgive(row);
            }
            else if (_isFaulty[row])
            {
                rejected += one;
                kinds[row] = RowKind.None;
            }
            else
            {
                used += one;
                kinds[row] = RowKind.Policy;
            }
        }

        return new RowCounts(used, default, rejected, outside, 0, 0);
    }

    private bool HasTerm(int row)
    {
        double start = Kept[PolicyLayout.Start][row];
        bool hasStart = batch.Numbers[ReadPlaces.Start].HoldsDates
            ? start >= PeriodCalendar.FirstDay && start < PeriodCalendar.EndDay
            : double.IsFinite(start);
        return hasStart && !batch.Keys[0][row].IsMissing && (!_terms.Earns || Kept[PolicyLayout.End][row] >= start);
    }
}
