using System.Globalization;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Statistics;
using Credibility.IO.Tables;
using Credibility.Pipeline.Jobs;
using static Credibility.Pipeline.Policies.PolicyLayout;

namespace Credibility.Pipeline.Policies;

/// <summary>
/// Earns one policy's rows over the periods, gives each claim to the row in force, and writes the result. For one thread.
/// </summary>
internal sealed unsafe class PolicyJoin(PolicyLayout layout, Timing timing, PreparedRows output)
{
    private const long KeyOfLeftOut = -1;

    private readonly PolicyTerms _terms = layout.Terms;
    private readonly int _width = layout.Width, _carried = layout.Carried.Length, _amounts = layout.Amounts.Length;

    // A policy that is reclassified and has no rating factors ends with one category, whatever its rows have.
    private readonly bool _sharesCategory = layout.Terms.Reclassifies && layout.Labels.Length == layout.Parents.Length;

    // The day after the last that counts.
    private readonly double _limit = layout.Terms.AsOf + 1 ?? double.PositiveInfinity;

    private readonly SmallIndex _cellIndex = new(), _seen = new();
    private readonly Earnings _earnings = new(layout.Amounts.Length);
    private readonly Cover _cover = new();
    private readonly double[] _ofClaim = new double[layout.Amounts.Length];

    // Rows are named by their places among the policy's.
    private readonly List<int> _firstRowOfCell = [];
    private readonly List<(double Time, int Row)> _claims = [];
    private readonly List<(int Earning, int Row)> _claimsApart = [];

    private double* _rows;
    private Key _key;

    public JoinTotals Totals { get; set; } = new();

    [MethodImpl(Simd.Hot)]
    public void Join(Key key, double* rows, int count)
    {
        _key = key;
        _rows = rows;
        _cellIndex.Clear();
        _seen.Clear();
        _earnings.Clear();
        _cover.Clear();
        _firstRowOfCell.Clear();
        _claimsApart.Clear();
        TakeClaims(count);

        int latest = TakePolicies(count);
        if (_terms is { Earns: true, Weight: null })
        {
            Totals.Overlapping += Overlaps(count) ? 1 : 0;
        }

        if (_claims.Count > 0)
        {
            MatchClaims();
        }

        Write(_terms.Reclassifies && latest >= 0 ? At(latest)[Category] : null);
    }

    [MethodImpl(Simd.Inline)]
    private double* At(int row) => _rows + ((nint)row * _width);

    [MethodImpl(Simd.Inline)]
    private Sum LossOf(int claim) => new(1, At(claim)[FirstAmount]);

    /// <summary>Lists the claims that count, and tallies the others.</summary>
    private void TakeClaims(int count)
    {
        _claims.Clear();
        for (int row = 0; row < count; row++)
        {
            double* claim = At(row);
            switch (claim[Kind])
            {
                case RowKind.ClaimInvalid:
                    Totals.Invalid += LossOf(row);
                    break;
                case RowKind.ClaimLeftOut:
                    Totals.LeftOut += LossOf(row);
                    break;
                case RowKind.Claim when claim[Date] >= _limit:
                    Totals.Late += LossOf(row);
                    break;
                case RowKind.Claim:
                    _claims.Add((timing.InCover(claim[Date]), row));
                    bool isNew = _seen.Add(SmallIndex.Mix(SmallIndex.Mix(1, claim[Date]), claim[FirstAmount]), out _);
                    Totals.RepeatedClaims += isNew || claim[FirstAmount] is 0 or 1 ? 0 : 1;
                    break;
            }
        }
    }

    /// <returns>The latest row with a weight above 0, or else the latest of all; -1 if there is none.</returns>
    [MethodImpl(Simd.Hot)]
    private int TakePolicies(int count)
    {
        (int Row, bool Weighs, double Start) latest = (-1, false, double.NegativeInfinity);
        for (int row = 0; row < count; row++)
        {
            double* policy = At(row);
            if (policy[Kind] is not (RowKind.Policy or RowKind.PolicyLeftOut))
            {
                continue;
            }

            CloseTerm(policy);
            long key = policy[Kind] == RowKind.Policy ? CellKey(policy, row) : KeyOfLeftOut;
            if (_cellIndex.Add(key, out int cell))
            {
                _firstRowOfCell.Add(row);
            }

            if (_claims.Count > 0)
            {
                AddCover(cell, policy);
            }

            if (policy[Kind] == RowKind.Policy)
            {
                Earn(cell, policy);
                CountRepeat(cell, policy);
                bool weighs = policy[Weight] > 0;
                if (weighs == latest.Weighs ? policy[Start] >= latest.Start : weighs)
                {
                    latest = (row, weighs, policy[Start]);
                }
            }
        }

        return latest.Row;
    }

    private bool Overlaps(int count)
    {
        (double first, double end, double days) = (double.PositiveInfinity, double.NegativeInfinity, 0);
        for (int row = 0; row < count; row++)
        {
            double* policy = At(row);
            if (policy[Kind] == RowKind.Policy)
            {
                (first, end) = (Math.Min(first, policy[Start]), Math.Max(end, policy[End]));
                days += policy[End] - policy[Start];
            }
        }

        return days > 0 && days > end - first;
    }

    [MethodImpl(Simd.Inline)]
    private void CloseTerm(double* policy)
    {
        if (double.IsPositiveInfinity(policy[End]))
        {
            policy[End] = Math.Max(policy[Start], Math.Min(_limit, PeriodCalendar.EndDay));
            policy[Weight] = (policy[End] - policy[Start]) / Periods.DaysPerYear;
            Totals.OfOpenTerms += policy[Kind] == RowKind.Policy ? policy[Weight] : 0;
        }
    }

    [MethodImpl(Simd.Inline)]
    private long CellKey(double* policy, int row)
    {
        if (!_terms.AddsUp)
        {
            return row;
        }

        long key = _sharesCategory ? 0 : BitConverter.DoubleToInt64Bits(policy[Category]);
        for (int carried = 0; carried < _carried; carried++)
        {
            key = SmallIndex.Mix(key, policy[FirstMore + carried]);
        }

        return key;
    }

    [MethodImpl(Simd.Inline)]
    private void CountRepeat(int cell, double* policy)
    {
        // Rows that are not added up keep their repeats, for the check that every book gets.
        long key = SmallIndex.Mix(SmallIndex.Mix(cell, policy[Start] + (policy[End] / 1e6)), policy[Weight]);
        Totals.RepeatedPolicies += _seen.Add(key, out _) ? 0 : 1;
    }

    private void AddCover(int cell, double* policy)
    {
        if (_terms.Earns)
        {
            _cover.Add(cell, policy[Start], policy[End], policy[Weight] / (policy[End] - policy[Start]));
            return;
        }

        double period = timing.OfPolicy(policy[Start]);
        _cover.Add(cell, period, Math.BitIncrement(period), policy[Weight]);
    }

    [MethodImpl(Simd.Hot)]
    private void Earn(int cell, double* policy)
    {
        double weight = policy[Weight], start = policy[Start];
        if (!_terms.Earns)
        {
            AddAmounts(_earnings.Add(cell, timing.OfPolicy(start), weight), policy, 1);
            return;
        }

        // A row of no length, such as a fee, is earned on its day.
        double end = Math.Max(policy[End], start + 1), stop = Math.Min(end, _limit), days = end - start;
        if (stop <= start)
        {
            Totals.Unearned += weight;
            AddAmounts(HasAmounts(policy) ? _earnings.Add(cell, timing.OfPolicy(_limit - 1), 0) : -1, policy, 1);
            return;
        }

        double perDay = weight / days, ofDay = _terms.Claims is null ? 1 / (stop - start) : 0;
        Totals.Unearned += perDay * (end - stop);
        Totals.FirstEarned = double.MinNative(Totals.FirstEarned, start);
        Totals.EndEarned = double.MaxNative(Totals.EndEarned, stop);
        PeriodCalendar calendar = timing.Calendar;
        double from = start;
        for (int period = calendar.PeriodOf(start); from < stop; period++)
        {
            double to = double.MinNative(calendar.StartOf(period + 1), stop);
            int place = _earnings.Add(cell, calendar.Name(period), to - from == days ? weight : perDay * (to - from));

            // A row's own losses are those so far, so they belong to its earned days alone.
            AddAmounts(place, policy, ofDay * (to - from));
            from = to;
        }
    }

    private bool HasAmounts(double* policy) =>
        _terms.Claims is null && new ReadOnlySpan<double>(policy + FirstMore + _carried, _amounts).ContainsAnyExcept(0.0);

    [MethodImpl(Simd.Inline)]
    private void AddAmounts(int place, double* policy, double share)
    {
        if (_terms.Claims is not null || place < 0)
        {
            return;
        }

        Span<double> amounts = _earnings.AmountsOf(place);
        for (int amount = 0; amount < amounts.Length; amount++)
        {
            amounts[amount] += share * policy[FirstMore + _carried + amount];
        }
    }

    [MethodImpl(Simd.Hot)]
    private void MatchClaims()
    {
        Span<(double Time, int Row)> claims = CollectionsMarshal.AsSpan(_claims);
        claims.Sort();
        _cover.Rewind(_cellIndex.Count);
        foreach ((double time, int row) in claims)
        {
            int cell = _cover.InForce(time, out int rival);
            if (cell >= 0 ? IsLeftOut(cell) : _cellIndex.Count == 1 && IsLeftOut(0))
            {
                Totals.LeftOut += LossOf(row);
            }
            else if (cell < 0)
            {
                Reject(row);
            }
            else
            {
                Totals.Ambiguous += rival >= 0 && HaveOtherParents(cell, rival) ? 1 : 0;
                Use(row, cell);
            }
        }
    }

    private bool IsLeftOut(int cell) => At(_firstRowOfCell[cell])[Kind] == RowKind.PolicyLeftOut;

    private bool HaveOtherParents(int cell, int rival) => !_terms.Reclassifies && !IsLeftOut(rival)
        && !output.HaveSameParents(At(_firstRowOfCell[cell])[Category], At(_firstRowOfCell[rival])[Category]);

    [MethodImpl(Simd.Inline)]
    private void Use(int row, int cell)
    {
        double* claim = At(row);
        Totals.Used += LossOf(row);
        Totals.FirstClaim = double.MinNative(Totals.FirstClaim, claim[Date]);
        Totals.LastClaim = double.MaxNative(Totals.LastClaim, claim[Date]);
        int place = _earnings.PlaceOf(cell, timing.OfClaim(claim[Date]));
        if (layout.SplitsClaims)
        {
            _earnings[place].Claims++;
            _claimsApart.Add((place, row));
            return;
        }

        Span<double> amounts = _earnings.AmountsOf(place);
        for (int amount = 0; amount < amounts.Length; amount++)
        {
            amounts[amount] += claim[AmountOfClaim(amount)];
        }
    }

    private void Reject(int row)
    {
        double* claim = At(row);
        bool hasPolicy = _cellIndex.Count > 0;
        var stray =
            new StrayClaim(claim[Source], (long)claim[Row], hasPolicy ? FaultKind.ClaimNotCovered : FaultKind.ClaimWithoutPolicy);
        Totals.Strays.Add(stray);
        Totals.Uncovered += hasPolicy ? LossOf(row) : default;
        Totals.Unmatched += hasPolicy ? default : LossOf(row);
        if (Totals.WouldBeFirst(stray.File, stray.Row))
        {
            string policy = $"{_terms.Key} '{output.Spell(_key)}'";
            string when = timing.ClaimsAreDated
                ? $"on {PeriodCalendar.Format(claim[Date])}"
                : $"in {claim[Date].ToString(CultureInfo.InvariantCulture)}";
            Totals.FirstStrays[stray.File] =
                (stray.Row, hasPolicy ? $"{policy} was not in force {when}" : $"the policies have no {policy}");
        }
    }

    /// <param name="parents">The category whose parents all the rows get; null leaves each its own.</param>
    [MethodImpl(Simd.Hot)]
    private void Write(double? parents)
    {
        double earned = 0;
        bool hasRepeats = _terms.AddsUp && _cellIndex.Count > 1;
        for (int place = 0; place < _earnings.Count; place++)
        {
            ref Earning earning = ref _earnings[place];
            double weight = earning.Weight;
            earned += weight;
            hasRepeats |= _terms.AddsUp && (weight < 0 || earning.Claims > 1);
            ReadOnlySpan<double> amounts = _earnings.AmountsOf(place);

            // A period that was cancelled whole is no row at all.
            bool isCancelled = weight == 0 && earning.Gross > 0 && !amounts.ContainsAnyExcept(0.0);
            if (earning.Claims == 0 && !isCancelled)
            {
                Write(earning, weight, amounts, parents);
            }
        }

        foreach ((int place, int row) in CollectionsMarshal.AsSpan(_claimsApart))
        {
            for (int amount = 0; amount < _amounts; amount++)
            {
                _ofClaim[amount] = At(row)[AmountOfClaim(amount)];
            }

            // Each claim takes a share of the weight, so that its row has all that a row of the policy has.
            Write(_earnings[place], _earnings[place].Weight / _earnings[place].Claims, _ofClaim, parents);
        }

        Totals.Earned += earned;
        Totals.HasRepeats |= hasRepeats;
    }

    [MethodImpl(Simd.Inline)]
    private void Write(in Earning earning, double weight, ReadOnlySpan<double> amounts, double? parents)
    {
        double* policy = At(_firstRowOfCell[earning.Cell]);
        var carried = new ReadOnlySpan<double>(policy + FirstMore, _carried);
        double ofParents = parents ?? policy[Category];
        output.Add(_key, ofParents, _sharesCategory ? ofParents : policy[Category], earning.Period, weight, carried, amounts);
        Totals.Rows++;
    }
}
