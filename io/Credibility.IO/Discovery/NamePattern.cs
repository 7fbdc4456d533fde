namespace Credibility.IO.Discovery;

/// <summary>Matches one name in a path against <c>*</c>, <c>?</c>, <c>[a-c]</c> and <c>[!a-c]</c>, as a shell does.</summary>
internal static class NamePattern
{
    public static bool HasWildcards(string pattern) => pattern.AsSpan().ContainsAny('*', '?', '[');

    public static bool Matches(string pattern, string name)
    {
        int position = 0;
        int afterStar = -1;
        int starEnd = 0;
        for (int matched = 0; matched < name.Length;)
        {
            if (position < pattern.Length && pattern[position] == '*')
            {
                position++;
                afterStar = position;
                starEnd = matched;
            }
            else if (MatchesOne(pattern.AsSpan(position), name[matched], out int length))
            {
                position += length;
                matched++;
            }
            else if (afterStar >= 0)
            {
                // The last star takes one more character.
                starEnd++;
                position = afterStar;
                matched = starEnd;
            }
            else
            {
                return false;
            }
        }

        return !pattern.AsSpan(position).ContainsAnyExcept('*');
    }

    private static bool MatchesOne(ReadOnlySpan<char> pattern, char character, out int length)
    {
        length = 1;
        bool negated = pattern is ['[', '!' or '^', ..];
        int first = negated ? 2 : 1;

        // A set has at least one member, which may be ']'. A bracket that is not closed is an ordinary character.
        int members = pattern is ['[', ..] && pattern.Length > first ? pattern[(first + 1)..].IndexOf(']') + 1 : 0;
        if (members == 0)
        {
            return !pattern.IsEmpty && (pattern[0] == '?' || pattern[0] == character);
        }

        length = first + members + 1;
        for (ReadOnlySpan<char> set = pattern.Slice(first, members); !set.IsEmpty;)
        {
            int last = set is [_, '-', _, ..] ? 2 : 0;
            if (set[0] <= character && character <= set[last])
            {
                return !negated;
            }

            set = set[(last + 1)..];
        }

        return negated;
    }
}
