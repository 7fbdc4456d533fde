namespace Credibility.IO.Text;

/// <summary>Whether a sample holds policy or fiscal years. 2004/05 is one beside 2005/06, but not beside 2004/06.</summary>
internal sealed class YearEvidence
{
    // There are no more years than this, so further values would change nothing.
    private const int MaxOthers = 300;

    private readonly HashSet<int> _years = [];
    private readonly HashSet<string> _others = [];
    private bool _someAreClear;

    /// <summary>A few other values are mistakes, and are refused when they are read.</summary>
    public bool HoldsYears => (_someAreClear || _years.Count > 1) && _years.Count > 2 * _others.Count;

    /// <summary>The first value that is a month when it stands alone.</summary>
    public string? LikeMonth { get; private set; }

    /// <summary>Takes a value that is no number.</summary>
    public void See(ReadOnlySpan<byte> text, string value)
    {
        if (YearSpelling.TryRead(text, out YearSpelling year))
        {
            _years.Add(year.Year);
            _someAreClear |= !year.MayBeMonth;
            LikeMonth ??= year.MayBeMonth ? value : null;
        }
        else if (_others.Count < MaxOthers && text.ContainsAny(FieldText.Digits))
        {
            _others.Add(value);
        }
    }
}
