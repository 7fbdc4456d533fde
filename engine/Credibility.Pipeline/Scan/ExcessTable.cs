using Credibility.IO.Segments;
using Credibility.Pipeline.Jobs;
using Credibility.Pipeline.Keys;
using Credibility.Pipeline.Store;

namespace Credibility.Pipeline.Scan;

/// <param name="Group">As <see cref="ExcessTable.Groups"/> numbers it.</param>
/// <param name="Excess">In the units of the results' weight × premium.</param>
internal readonly record struct GroupExcess(int Group, double Excess);

/// <summary>The excess of each group that has any. Any thread may number a group, but amounts are added in file order.</summary>
internal sealed class ExcessTable(LossCap cap) : IDisposable
{
    private readonly List<double> _excess = [];

    public ParentTable Groups { get; } = new(cap.GroupKeys);

    public double Total => _excess.Sum();

    public double this[int group] => _excess[group];

    public void Add(GroupExcess found)
    {
        while (_excess.Count <= found.Group)
        {
            _excess.Add(0);
        }

        _excess[found.Group] += found.Excess;
    }

    public void Adopt(Segment segment)
    {
        double[] amounts = [.. segment.OfKind(FrameKind.Excess).SelectMany(frame => segment.File.ReadAll<double>(frame))];
        if (amounts.Length != segment.OfKind(FrameKind.ExcessGroups).Sum(frame => frame.Count))
        {
            throw segment.File.Unsuited();
        }

        int next = 0;
        segment.ReadParents(Groups.Depth, path => Add(new(Groups.Number(path), amounts[next++])), FrameKind.ExcessGroups);
    }

    public void WriteTo(SegmentFile file)
    {
        if (_excess.Count > 0)
        {
            file.WriteParents(Groups, FrameKind.ExcessGroups);
            file.WriteAll<double>(FrameKind.Excess, 0, [.. _excess]);
        }
    }

    public void Dispose() => Groups.Dispose();
}
