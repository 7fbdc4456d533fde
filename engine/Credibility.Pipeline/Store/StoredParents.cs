using System.Diagnostics;
using Credibility.IO.Segments;
using Credibility.IO.Tables;
using Credibility.Pipeline.Keys;
using Credibility.Pipeline.Memory;

namespace Credibility.Pipeline.Store;

/// <summary>Takes a path of keys, which is valid only during the call.</summary>
internal delegate void PathAction(ReadOnlySpan<Key> path);

/// <summary>The parents' paths in a segment. They give a meaning to the numbers in its records.</summary>
internal static unsafe class StoredParents
{
    private const int KeysPerFrame = PagePool.PageBytes / 16;

    public static void WriteParents(this SegmentFile file, ParentTable parents, FrameKind kind = FrameKind.Parents)
    {
        int perFrame = KeysPerFrame / Math.Max(parents.Depth, 1);
        for (int first = 0; first < parents.Count; first += perFrame)
        {
            int count = Math.Min(perFrame, parents.Count - first), keys = count * parents.Depth;
            Debug.Assert(keys <= KeysPerFrame);
            fixed (Key* paths = parents.Path(first))
            {
                file.Append((int)kind, 0, count, (byte*)paths, keys * sizeof(Key), new(0, sizeof(Key), keys));
            }
        }
    }

    public static void ReadParents(this Segment segment, int depth, PathAction receive, FrameKind kind = FrameKind.Parents)
    {
        using var longKeys = new TextArena();
        fixed (Key* keys = new Key[KeysPerFrame])
        {
            foreach (Frame frame in segment.OfKind(kind))
            {
                if (!frame.HasItemsOf(depth * sizeof(Key)))
                {
                    throw segment.File.Unsuited();
                }

                longKeys.Reset();
                segment.File.Read(frame, (byte*)keys, PagePool.PageBytes, new(0, sizeof(Key), frame.Count * depth), longKeys);
                Debug.Assert(frame.Count * depth <= KeysPerFrame);
                for (int parent = 0; parent < frame.Count; parent++)
                {
                    receive(new ReadOnlySpan<Key>(keys + (parent * depth), depth));
                }
            }
        }
    }
}
