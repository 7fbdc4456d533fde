using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace Credibility.Tests.Inspecting;

/// <summary>Seeded damage to a file. CREDIBILITY_MUTATIONS multiplies the number of trials, for a longer search.</summary>
internal sealed partial class Mutator(int seed)
{
    private static readonly string[] s_values =
    [
        "0", "-1", "1", "2", "0.5", "1e308", "-1e308", "1e-320", "1e999", "1e150", "1e-150", "2147483648", "99999999999999999999",
        "null", "true", "nan", "inf", "\"\"", "\"x\"", "\"estimate\"", "\"\\u0000\"", "\"\\ud800\"", "[]", "[[]]", "[1]",
            "[null]",
        "[[1,2],[3]]", "{}", "2024-02-29", "0001-01-01", "12:00:00",
    ];

    private readonly Random _random = new(seed);

    public static int Trials(int usual) =>
        usual * int.Parse(Environment.GetEnvironmentVariable("CREDIBILITY_MUTATIONS") ?? "1", CultureInfo.InvariantCulture);

    public byte[] Bytes(byte[] original)
    {
        int at = _random.Next(original.Length), end = Math.Min(original.Length, at + 1 + _random.Next(16));
        return _random.Next(6) switch
        {
            0 => original[..at],
            1 => [.. original[..at], .. original[end..]],
            2 => [.. original[..end], .. original[at..]],
            3 => [.. original[..at], .. Enumerable.Repeat((byte)(255 * _random.Next(2)), end - at), .. original[end..]],
            4 => [.. original[..at], (byte)_random.Next(256), .. original[(at + 1)..]],
            _ => [.. original[..at], (byte)(original[at] ^ (1 << _random.Next(8))), .. original[(at + 1)..]],
        };
    }

    /// <summary>Most changes to bytes only break the syntax, so two times in three a whole value is replaced.</summary>
    public byte[] Text(string original)
    {
        if (_random.Next(3) == 0)
        {
            return Bytes(Encoding.UTF8.GetBytes(original));
        }

        MatchCollection values = Value().Matches(original);
        Group value = values[_random.Next(values.Count)].Groups[1];
        return Encoding.UTF8.GetBytes(
            original.Remove(value.Index, value.Length).Insert(value.Index, s_values[_random.Next(s_values.Length)]));
    }

    [GeneratedRegex("""(?<=[\s\[])(?=("[^"\n]*"|-?\d[\d.eE+-]*|true|false|\[[^\[\]]*\]))""")]
    private static partial Regex Value();
}
