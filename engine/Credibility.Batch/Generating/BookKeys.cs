using System.Runtime.CompilerServices;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;
using Credibility.IO.Tables;

namespace Credibility.Batch.Generating;

/// <summary>Says which row of the book stands at each position of the file, and holds a batch of their keys.</summary>
internal abstract class BookKeys : IDisposable
{
    private readonly Permutation _shuffle;
    private readonly TextArena _arena = new();

    /// <param name="plan">The book.</param>
    /// <param name="capacity">The rows of a batch.</param>
    /// <param name="levels">The key columns, with their type as integers, and whether a batch has few of their values.</param>
    protected BookKeys(BookPlan plan, int capacity, params (string Name, KeyType Type, bool Repetitive)[] levels)
    {
        Plan = plan;
        _shuffle = new Permutation(plan.Rows, new RandomStream(plan.Seed, 0));
        Columns =
        [
            .. levels.Select(level =>
                new KeyOutput(level.Name, plan.TextKeys ? KeyType.Text : level.Type, new Key[capacity])
                {
                    Repetitive = level.Repetitive,
                }),
            new("year", KeyType.Int32, new Key[capacity]) { Repetitive = true },
        ];
    }

    /// <summary>Those of a nested book.</summary>
    public static IReadOnlyList<string> Levels { get; } = ["region", "class", "risk"];

    public KeyOutput[] Columns { get; }

    protected BookPlan Plan { get; }

    /// <summary>Finds the rows from a position on, and lays their keys in the columns from <paramref name="start"/> on.</summary>
    public abstract void Fill(long position, Span<RowPlace> rows, int start);

    public void Dispose() => _arena.Dispose();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected (long Risk, long Period) Locate(long position)
    {
        if (Plan.Layout == RowLayout.ByPeriod)
        {
            (long period, long risk) = Math.DivRem(position, Plan.Risks);
            return (risk, period);
        }

        return Math.DivRem(Plan.Layout == RowLayout.Shuffled ? _shuffle.At(position) : position, Plan.Periods);
    }

    /// <summary>The number itself, or as text a letter and so many digits.</summary>
    /// <remarks>Up to 14 digits fit in the key itself, so threads never meet in the arena.</remarks>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected Key Name(char letter, int digits, long number)
    {
        if (!Plan.TextKeys)
        {
            return Key.FromInteger(number);
        }

        Span<byte> text = stackalloc byte[1 + digits];
        text[0] = (byte)letter;
        text[1..].Fill((byte)'0');
        for (int i = digits; number > 0; i--, number /= 10)
        {
            text[i] += (byte)(number % 10);
        }

        return Key.FromText(text, _arena);
    }
}
