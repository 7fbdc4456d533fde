using System.Runtime.InteropServices;
using Credibility.IO.Segments;
using Credibility.Pipeline.Store;

namespace Credibility.Pipeline.Scan;

/// <summary>The rows that were left out, by this scan or by earlier ones. All but the first few wait on disk.</summary>
internal sealed class RejectedLog(SpillFile spill)
{
    private const int MaxHeld = 1 << 16;

    private readonly List<Piece> _pieces = [];
    private long _rows;

    /// <summary>Files by their numbers, each with some of its rows, in file order.</summary>
    public IEnumerable<(int File, RejectedRow[] Rows)> InOrder => _pieces.OrderBy(piece => piece.File)
        .Select(piece => (piece.File, piece.Held ?? piece.Stored.File.ReadAll<RejectedRow>(piece.Stored.Frame)));

    /// <param name="file">The file's number.</param>
    /// <param name="rows">They follow those that the file has here already.</param>
    public void Add(int file, List<RejectedRow> rows)
    {
        _rows += rows.Count;
        if (_rows <= MaxHeld)
        {
            _pieces.Add(new Piece(file, [.. rows], default));
            return;
        }

        Frame frame = spill.File.WriteAll<RejectedRow>(FrameKind.Rejected, file, CollectionsMarshal.AsSpan(rows));
        _pieces.Add(new Piece(file, null, new StoredFrame(spill.File, frame)));
    }

    /// <param name="segment">It must stay open.</param>
    /// <param name="fileNumber">Turns a file's number there into its number here.</param>
    public void Adopt(Segment segment, Func<int, int> fileNumber)
    {
        foreach (Frame frame in segment.OfKind(FrameKind.Rejected))
        {
            _pieces.Add(new Piece(fileNumber(frame.Owner), null, new StoredFrame(segment.File, frame)));
        }
    }

    public void WriteTo(SegmentFile file)
    {
        if (_pieces.Count > 0)
        {
            foreach ((int number, RejectedRow[] rows) in InOrder)
            {
                file.WriteAll<RejectedRow>(FrameKind.Rejected, number, rows);
            }
        }
    }

    private sealed record Piece(int File, RejectedRow[]? Held, StoredFrame Stored);
}
