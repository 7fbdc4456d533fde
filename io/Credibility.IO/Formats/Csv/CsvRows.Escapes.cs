namespace Credibility.IO.Formats.Csv;

/// <summary>What a backslash does in a file.</summary>
internal enum CsvEscapes
{
    /// <summary>It is text.</summary>
    None,

    /// <summary>Within quotes it escapes a quote or itself, as Spark writes.</summary>
    InQuotes,

    /// <summary>It also escapes a delimiter or a line break, in any field, as MySQL, Hive and Redshift write.</summary>
    Everywhere,

    /// <summary>It escapes a quote but never itself, so a value may end in one, as R's write.table writes.</summary>
    InnerQuotes,
}

/// <summary>Cuts rows that have backslash escapes, and respells them in the buffer as ordinary CSV.</summary>
internal sealed partial class CsvRows
{
    private const byte Backslash = (byte)'\\';

    private readonly CsvEscapes _escapes = source.Escapes;

    /// <summary>False if the buffer ends before the row is known to.</summary>
    private bool TryCutEscapedRow()
    {
        int firstMark = _next + _buffer.AsSpan(_next).IndexOfAny(Quote, Backslash, (byte)'\n');
        if (_buffer[firstMark] == '\n')
        {
            return TryCutRow();
        }

        _bounds[0] = AfterFileMarks(_next) - 1;
        (StrayQuote, _quotedBreaks) = (0, 0);
        for (int field = 0; field < MaxColumns; field++)
        {
            int start = AfterBlanks(_bounds[field] + 1);
            int rest = _buffer[start] == Quote ? AfterEscapedQuotes(field, start) : start;
            if (rest == NeedsMore)
            {
                return false;
            }

            int end = EndOfBareText(rest);
            _bounds[field + 1] = end;
            if (_buffer[end] != _delimiter)
            {
                return TryEndEscapedRow(field + 1, end);
            }
        }

        throw TooManyColumns();
    }

    private bool TryEndEscapedRow(int fields, int end)
    {
        int next = end + (IsCrLf(end) ? 2 : 1);
        if (next > _end && !_hasAll)
        {
            return false;
        }

        (Fields, _next) = (fields, next);
        for (int field = 0; field < fields; field++)
        {
            Respell(AfterBlanks(_bounds[field] + 1), _bounds[field + 1]);
        }

        return true;
    }

    private int AfterEscapedQuotes(int field, int quote)
    {
        int breaks = 0;
        for (int at = quote + 1; at < _end; at++)
        {
            if (_buffer[at] != Quote)
            {
                at += IsEscape(at, isQuoted: true) ? 1 : 0;
                breaks += IsBreak(at) ? 1 : 0;
            }
            else if (_buffer[at + 1] == Quote)
            {
                at++;
            }
            else if (EndsField(at + 1))
            {
                _quotedBreaks += breaks;
                return AfterBlanks(at + 1);
            }
            else
            {
                return Stray(field, quote);
            }
        }

        return _hasAll ? Stray(field, quote) : NeedsMore;
    }

    private int EndOfBareText(int at)
    {
        for (; !IsSeparator(_buffer[at]); at++)
        {
            if (IsEscape(at, isQuoted: false))
            {
                at++;

                // MySQL escapes only the first byte of a line end.
                at += IsCrLf(at) && at + 1 < _end ? 1 : 0;
                _quotedBreaks += IsBreak(at) ? 1 : 0;
            }
        }

        return at;
    }

    /// <summary>Drops the escapes, doubles the quotes that had one, and fills the room that is left with spaces.</summary>
    private void Respell(int start, int end)
    {
        bool isQuoted = _buffer[start] == Quote;
        if (!NeedsEscapes(start, end, isQuoted))
        {
            return;
        }

        int written = start;
        for (int at = start; at < end; at++)
        {
            if (IsEscape(at, isQuoted))
            {
                at++;
                if (_buffer[at] == Quote)
                {
                    _buffer[written++] = Quote;
                }
            }

            _buffer[written++] = _buffer[at];
        }

        _buffer.AsSpan(written..end).Fill((byte)' ');
    }

    /// <summary>
    /// A value whose only escapes are doubled backslashes is left alone. It is then the same key here as in a part of the
    /// export where nothing shows that there are escapes.
    /// </summary>
    private bool NeedsEscapes(int start, int end, bool isQuoted)
    {
        for (int at = start; at < end; at++)
        {
            if (IsEscape(at, isQuoted))
            {
                at++;
                if (_buffer[at] != Backslash)
                {
                    return true;
                }
            }
        }

        return false;
    }

    private bool IsEscape(int at, bool isQuoted)
    {
        if (_buffer[at] != Backslash || at + 1 >= _end)
        {
            return false;
        }

        byte escaped = _buffer[at + 1];
        return _escapes switch
        {
            CsvEscapes.InQuotes => isQuoted && escaped is Quote or Backslash,
            CsvEscapes.InnerQuotes => isQuoted && escaped == Quote && !EndsField(at + 2),
            _ => escaped == Backslash || IsSeparator(escaped) || (isQuoted && escaped == Quote),
        };
    }

    private bool EndsField(int at) => IsSeparator(_buffer[AfterBlanks(at)]);

    private bool IsSeparator(byte character) => character == _delimiter || character is (byte)'\n' or (byte)'\r';

    private bool IsCrLf(int at) => _buffer[at] == '\r' && _buffer[at + 1] == '\n';

    private bool IsBreak(int at) => _buffer[at] is (byte)'\n' or (byte)'\r' && !IsCrLf(at);

    private int AfterBlanks(int at)
    {
        while (IsBlank(_buffer[at]))
        {
            at++;
        }

        return at;
    }
}
