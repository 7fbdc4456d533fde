using System.Runtime.CompilerServices;
using System.Text;
using Credibility.IO.Columns;
using Credibility.IO.Writing;

namespace Credibility.Batch.Generating;

/// <summary>Says which row of the book stands at each position of the file, and holds a batch of their keys.</summary>
internal sealed class BookKeys : IDisposable
{
    public const int FirstYear = 2016;

    private const int RiskDigits = 12;

    private readonly BookPlan _plan;
    private readonly Permutation _shuffle;
    private readonly TextArena _arena = new();
    private readonly Key[] _regionNames;
    private readonly Key[] _classNames;

    public BookKeys(BookPlan plan, int capacity)
    {
        _plan = plan;
        _shuffle = new Permutation(plan.Rows, new RandomStream(plan.Seed, 0));
        _regionNames = Names(plan.Regions, number => $"R{number:D2}");
        _classNames = Names(plan.Regions * plan.ClassesPerRegion, number => $"C{number:D4}");
        Columns =
        [
            new(Levels[0], plan.TextKeys ? KeyType.Text : KeyType.Int32, new Key[capacity]) { Repetitive = true },
            new(Levels[1], plan.TextKeys ? KeyType.Text : KeyType.Int32, new Key[capacity]) { Repetitive = true },
            new(Levels[2], plan.TextKeys ? KeyType.Text : KeyType.Int64, new Key[capacity]),
            new("year", KeyType.Int32, new Key[capacity]) { Repetitive = true },
        ];
    }

    public static IReadOnlyList<string> Levels { get; } = ["region", "class", "risk"];

    public KeyOutput[] Columns { get; }

    /// <summary>Finds the rows from a position on, and lays their keys in the columns from <paramref name="start"/> on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fill(long position, Span<RowPlace> rows, int start)
    {
        int classesPerRegion = _plan.ClassesPerRegion;
        (long lastRisk, Key riskName) = (-1, default);
        for (int i = 0; i < rows.Length; i++)
        {
            (long risk, long period) = Locate(position + i);
            int riskClass = (int)(risk * _classNames.Length / _plan.Risks);
            RowPlace row = rows[i] = new(risk, riskClass / classesPerRegion, riskClass, (int)period);
            if (risk != lastRisk)
            {
                (lastRisk, riskName) = (risk, _plan.TextKeys ? RiskText(risk + 1) : Key.FromInteger(risk + 1));
            }

            Columns[0].Values[start + i] = _regionNames[row.Region];
            Columns[1].Values[start + i] = _classNames[row.Class];
            Columns[2].Values[start + i] = riskName;
            Columns[3].Values[start + i] = Key.FromInteger(FirstYear + period);
        }
    }

    public void Dispose() => _arena.Dispose();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (long Risk, long Period) Locate(long position)
    {
        if (_plan.Layout == RowLayout.ByPeriod)
        {
            (long period, long risk) = Math.DivRem(position, _plan.Risks);
            return (risk, period);
        }

        return Math.DivRem(_plan.Layout == RowLayout.Shuffled ? _shuffle.At(position) : position, _plan.Periods);
    }

    // Thirteen bytes fit in the key itself, so threads never meet in the arena.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Key RiskText(long number)
    {
        Span<byte> text = stackalloc byte[1 + RiskDigits];
        text[0] = (byte)'P';
        text[1..].Fill((byte)'0');
        for (int i = RiskDigits; number > 0; i--, number /= 10)
        {
            text[i] += (byte)(number % 10);
        }

        return Key.FromText(text, _arena);
    }

    private Key[] Names(int count, Func<int, string> spell) =>
    [
        .. Enumerable.Range(1, count).Select(
            number => _plan.TextKeys ? Key.FromText(Encoding.UTF8.GetBytes(spell(number)), _arena) : Key.FromInteger(number)),
    ];
}
