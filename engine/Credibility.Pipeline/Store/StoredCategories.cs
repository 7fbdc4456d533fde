using System.Buffers.Binary;
using System.Text;
using Credibility.Core.Passes;
using Credibility.IO.Segments;

namespace Credibility.Pipeline.Store;

/// <summary>The categories in a segment. They give a meaning to the numbers of categorical columns in its records.</summary>
internal static class StoredCategories
{
    public static void WriteCategories(this SegmentFile file, int column, Categories categories)
    {
        file.WriteAll(FrameKind.CategoryNumbers, column, categories.Numbers);
        file.WriteAll(FrameKind.CategoryLevels, column, categories.LevelsOfAll);
        foreach (string[] values in categories.Levels)
        {
            file.WriteAll<byte>(FrameKind.FactorValues, column, Encode(values));
        }
    }

    /// <exception cref="DamagedSegmentException">The segment has no such column of so many factors.</exception>
    public static Categories ReadCategories(this Segment segment, int column, int factors)
    {
        SegmentFile file = segment.File;
        long[] numbers = file.ReadAll<long>(Frames(FrameKind.CategoryNumbers, 1).Single());
        int[] levels = file.ReadAll<int>(Frames(FrameKind.CategoryLevels, 1).Single());
        string[][] values = [.. Frames(FrameKind.FactorValues, factors).Select(frame => Decode(file.ReadAll<byte>(frame), file))];
        if (levels.Length != (long)numbers.Length * factors
            || numbers.AsSpan().ContainsAnyExceptInRange(1, (1L << Categories.NumberBits) - 1)
            || levels.Where((level, place) => (uint)level >= (uint)values[place % factors].Length).Any())
        {
            throw file.Unsuited();
        }

        return new Categories(values, numbers, levels);

        Frame[] Frames(FrameKind kind, int expected)
        {
            Frame[] frames = Array.FindAll(segment.OfKind(kind), frame => frame.Owner == column);
            return frames.Length == expected ? frames : throw file.Unsuited();
        }
    }

    private static byte[] Encode(string[] values)
    {
        byte[] bytes = new byte[values.Sum(value => sizeof(int) + Encoding.UTF8.GetByteCount(value))];
        Span<byte> rest = bytes;
        foreach (string value in values)
        {
            int length = Encoding.UTF8.GetBytes(value, rest[sizeof(int)..]);
            BinaryPrimitives.WriteInt32LittleEndian(rest, length);
            rest = rest[(sizeof(int) + length)..];
        }

        return bytes;
    }

    private static string[] Decode(ReadOnlySpan<byte> bytes, SegmentFile file)
    {
        List<string> values = [];
        while (!bytes.IsEmpty)
        {
            if (!BinaryPrimitives.TryReadInt32LittleEndian(bytes, out int length) || (uint)length > bytes.Length - sizeof(int))
            {
                throw file.Unsuited();
            }

            values.Add(Encoding.UTF8.GetString(bytes.Slice(sizeof(int), length)));
            bytes = bytes[(sizeof(int) + length)..];
        }

        return [.. values];
    }
}
