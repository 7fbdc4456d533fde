using System.Text;
using Credibility.IO.Tables;

namespace Credibility.Pipeline.Results;

/// <summary>The buffer of a result column whose numbers are written as texts.</summary>
internal sealed class LabelColumn
{
    private readonly Key[] _texts;

    public LabelColumn(string name, IReadOnlyList<string> labels, int capacity)
    {
        // Labels are short enough to lie in their keys, so the arena stays empty.
        using var arena = new TextArena();
        _texts = [.. labels.Select(label => Key.FromText(Encoding.UTF8.GetBytes(label), arena))];
        Output = new KeyOutput(name, KeyType.Text, new Key[capacity]) { Optional = true, Repetitive = true };
    }

    public KeyOutput Output { get; }

    public void Format(ReadOnlySpan<double> places)
    {
        for (int row = 0; row < places.Length; row++)
        {
            Output.Values[row] = double.IsNaN(places[row]) ? default : _texts[(int)places[row]];
        }
    }
}
