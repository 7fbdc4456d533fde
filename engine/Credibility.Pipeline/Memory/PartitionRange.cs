namespace Credibility.Pipeline.Memory;

/// <summary>Consecutive items, from the first up to the end.</summary>
internal readonly record struct PartitionRange(int First, int End)
{
    public int Count => End - First;

    /// <summary>One task's part of so many items.</summary>
    public static PartitionRange Of(int items, int task = 0, int tasks = 1) =>
        new((int)((long)items * task / tasks), (int)((long)items * (task + 1) / tasks));

    public bool Holds(int item) => item >= First && item < End;
}
