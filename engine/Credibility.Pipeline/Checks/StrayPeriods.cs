using System.Globalization;
using Credibility.Core;
using Credibility.Pipeline.Jobs;

namespace Credibility.Pipeline.Checks;

/// <summary>Finds rows whose period lies far before or after the rest, as a mistyped year or a placeholder does.</summary>
internal sealed class StrayPeriods
{
    private const double MaxRows = 0.6, FewRows = 0.1, ThinTail = 0.05;

    // Gaps are measured against the widest in the body, and against its whole span.
    private const double Wide = 2.5, RemoteGaps = 10, RemoteSpans = 3;

    private readonly PeriodList _periods;
    private readonly double[] _values;
    private readonly long _rows;
    private readonly int _first;
    private int _last;
    private readonly long _before;
    private long _after;
    private readonly double _widest;

    /// <summary>Grows the body of the book outwards from its middle row, across the narrower gap first.</summary>
    /// <param name="periods">At least one.</param>
    /// <param name="step">The length of the model's period, in the values' unit.</param>
    public StrayPeriods(PeriodList periods, double step)
    {
        (_periods, _values, _rows, _widest) = (periods, periods.Values, periods.Rows.Sum(), step);
        while (2 * (_before + periods.Rows[_first]) < _rows)
        {
            _before += periods.Rows[_first++];
        }

        _last = _first;
        _after = _rows - _before - periods.Rows[_first];
        while (true)
        {
            double back = _first > 0 ? _values[_first] - _values[_first - 1] : double.NaN;
            double ahead = _last < _values.Length - 1 ? _values[_last + 1] - _values[_last] : double.NaN;

            // Old periods are often sparse in truth, and only the last one decides what period is rated.
            bool mayGoBack = back > 0 && !IsStray(back, _before, _first, spans: 1);
            bool mayGoAhead = ahead > 0 && !IsStray(ahead, _after, _values.Length - 1 - _last, spans: 0.125);
            if (mayGoBack && !(mayGoAhead && ahead < back))
            {
                _before -= periods.Rows[--_first];
                _widest = Math.Max(_widest, back);
            }
            else if (mayGoAhead)
            {
                _after -= periods.Rows[++_last];
                _widest = Math.Max(_widest, ahead);
            }
            else
            {
                break;
            }
        }

        if (_after == 0)
        {
            CutThinTail(step);
        }
    }

    /// <summary>The periods that are not stray.</summary>
    public PeriodList Body => _periods[_first..(_last + 1)];

    private long BodyRows => _rows - _before - _after;

    private double RowsPerPeriod => BodyRows / (_last - _first + 1.0);

    public IEnumerable<Finding> Findings()
    {
        if (_before > 0)
        {
            yield return Describe(
                $"The first period is {_periods.Format(_values[0])}", _before,
                "They count as that long ago. If the period is a mistake or stands for an unknown one, correct it or cut it off "
                + "with --from.");
        }

        if (_after > 0)
        {
            yield return Describe(
                $"The last period is {_periods.Format(_values[^1])}", _after,
                "The model counts periods up to the last, and so looks far ahead. If that period is a mistake or stands for an "
                + "unknown one, correct it or cut it off with --to.");
        }
    }

    private Finding Describe(string end, long rows, string cure) => new(RunCodes.PeriodStray, string.Create(
        CultureInfo.InvariantCulture,
        $"{end}, but only {rows:N0} of {_rows:N0} rows lie that far out: the body of the book is {Body.Span}. {cure}"));

    private bool IsStray(double gap, long rowsBeyond, int periodsBeyond, double spans)
    {
        double span = Math.Max(_values[_last] - _values[_first], _widest);
        if (BodyRows < MaxRows * _rows || gap <= Wide * _widest)
        {
            return false;
        }

        // Where rows have times of their own, wide gaps come by chance.
        bool isThin = rowsBeyond <= FewRows * _rows && rowsBeyond < 0.7 * RowsPerPeriod * periodsBeyond;
        bool isRemote = gap > RemoteGaps * _widest && gap > RemoteSpans * span;
        return isRemote || (isThin && RowsPerPeriod >= 2 && gap > spans * span);
    }

    /// <summary>A few risks may run on without a gap, as when a spreadsheet's fill handle counted their years up.</summary>
    private void CutThinTail(double step)
    {
        long usual = _periods.Rows[_first..].Max(), tail = 0;
        int last = _last;
        while (_periods.Rows[last] <= ThinTail * usual)
        {
            tail += _periods.Rows[last--];
        }

        double length = _values[_last] - _values[last];
        if (tail <= ThinTail * _rows && length > Math.Max(Wide * step, (_values[_last] - _values[_first]) / 4))
        {
            (_last, _after) = (last, tail);
        }
    }
}
