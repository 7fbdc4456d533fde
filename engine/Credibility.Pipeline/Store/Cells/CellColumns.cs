using Credibility.Core.Numerics;
using Credibility.IO.Tables;

namespace Credibility.Pipeline.Store.Cells;

/// <summary>One thread's buffers for showing a model a page of cells: their statistics, then their levels.</summary>
internal sealed class CellColumns(Factors factors, int width) : IDisposable
{
    private readonly ColumnBuffer _buffer = new(width + factors.Keys.Count, RiskPage.Capacity(width));
    private readonly TextArena _longKeys = new();

    /// <summary>A place for the long keys of one stored page, without which its levels cannot be found.</summary>
    public TextArena EmptyArena()
    {
        _longKeys.Reset();
        return _longKeys;
    }

    /// <summary>Valid until the next call.</summary>
    public Columns Of(RiskPage page)
    {
        Columns columns = _buffer.First(page.Rows);
        for (int column = 0; column < width; column++)
        {
            page.Statistics[column].CopyTo(columns[column]);
        }

        factors.Number(page, columns.SliceColumns(width, factors.Keys.Count));
        return columns;
    }

    public void Dispose()
    {
        _buffer.Dispose();
        _longKeys.Dispose();
    }
}
