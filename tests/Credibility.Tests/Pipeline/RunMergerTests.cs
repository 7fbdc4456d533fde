using System.Text;
using Credibility.Core.Contracts;
using Credibility.IO.Tables;
using Credibility.IO.Text;
using Credibility.Pipeline.Keys;
using Credibility.Pipeline.Results;
using Credibility.Tests.Support;

namespace Credibility.Tests.Pipeline;

/// <summary>The merge by ranks, against a plain sort by comparisons.</summary>
public sealed class RunMergerTests : IDisposable
{
    private const int Parents = 3, BlockRows = 700;

    // Joined at random, these give equal numbers spelt differently, numbers beyond a double's digits, and long shared stems.
    private static readonly string[] s_pieces = ["0", "7", "07", "-", ".", "9007199254740992", "1", "a", "é", "policy number "];
    private static readonly KeyType[] s_types = [KeyType.Int64, KeyType.Text];

    private readonly Scratch _scratch = new();
    private readonly TextArena _arena = new();

    public void Dispose()
    {
        _scratch.Dispose();
        _arena.Dispose();
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(13)]
    public void Risks_come_in_the_order_of_their_keys_with_their_own_results(int runCount)
    {
        var random = new Random(runCount);
        string[] texts =
        [
            "", new('k', 300_000),
            .. Enumerable.Range(0, 3000).Select(_ => string.Concat(random.GetItems(s_pieces, 1 + random.Next(5)))).Distinct(),
        ];
        Risk[] risks =
        [
            .. texts.Select(text => new Risk(random.Next(Parents), Key.FromText(Encoding.UTF8.GetBytes(text), _arena)))
                .OrderBy(risk => risk.Parent)
                .ThenBy(risk => risk.Leaf, Comparer<Key>.Create((left, right) => KeyOrder.Compare(left, right, KeyType.Text))),
        ];
        ILookup<int, int> placesInRun = Enumerable.Range(0, risks.Length).ToLookup(_ => random.Next(runCount));

        // The last run is empty.
        SortedRun[] runs = [.. Enumerable.Range(0, runCount + 1).Select(run => Written(run, risks, placesInRun[run]))];
        List<(long, string, double)> merged = Merged(runs);
        Array.ForEach(runs, run => run.Dispose());

        Assert.Equal(risks.Select((risk, place) => ((long)risk.Parent, TextOf(risk.Leaf), (double)place)), merged);
    }

    [Fact]
    public void A_run_sorts_thousands_of_siblings_with_their_own_results()
    {
        const string Figures = "risk, premium::double, mse::double";
        string book = Books.Ragged(risks: 3000, risk: "md5(i::varchar)");
        string[] expected = Books.Lines(
            $"select {Figures} from {Books.Table(_scratch.Rate(book, levels: "risk"), "premiums")} order by risk");
        string csv = _scratch.Rate(book, "--format csv", levels: "risk");

        Assert.InRange(expected.Length, 2500, 3000);
        Assert.Equal(expected, Books.Lines($"select {Figures} from {Books.Table(csv, "premiums")}"));
    }

    [Fact]
    public void No_runs_give_no_risks() => Assert.Empty(Merged([]));

    private static string TextOf(in Key key) => KeyText.ToString(key, KeyType.Text);

    private static List<(long, string, double)> Merged(SortedRun[] runs)
    {
        using var table = new ParentTable(depth: 1);
        for (int parent = 0; parent < Parents; parent++)
        {
            table.Number([Key.FromInteger(parent)]);
        }

        var layout = new ResultLayout(["class", "risk"], s_types, [new ResultColumn("place")]);
        var rows = new PremiumRows(layout, new Tree(table, s_types, CancellationToken.None), BlockRows);
        Key[] parents = ((KeyOutput)rows.Columns[0]).Values;
        var merger = new RunMerger(runs, KeyType.Text);
        List<(long, string, double)> merged = [];
        while (!merger.IsEmpty)
        {
            using var longKeys = new TextArena();
            merged.AddRange(Enumerable.Range(0, merger.Fill(rows, BlockRows, longKeys))
                .Select(row => (parents[row].Integer, TextOf(rows.Leaves[row]), rows.Results[0].Values[row])));
        }

        return merged;
    }

    private SortedRun Written(int run, Risk[] risks, IEnumerable<int> places)
    {
        string path = _scratch[$"run-{run}"];
        using (var writer = new SortedRun.Writer())
        {
            writer.Begin(path);
            foreach (int place in places)
            {
                writer.Write(risks[place].Parent, risks[place].Leaf, [place]);
            }

            writer.End();
        }

        return new SortedRun(path, width: 1);
    }

    private sealed record Risk(int Parent, Key Leaf);
}
