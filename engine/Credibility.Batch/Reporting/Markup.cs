using System.Text;

namespace Credibility.Batch.Reporting;

/// <summary>The one way in which text gets into a page.</summary>
internal static class Markup
{
    public const int LongestCell = 200;

    private const int LongestText = 1200;

    /// <summary>The tag and the attributes are the page's own; the text may be anyone's.</summary>
    public static StringBuilder Element(
        this StringBuilder html, string tag, string text, string attributes = "", int longest = LongestText) =>
        html.Append('<').Append(tag).Append(attributes).Append('>').Text(text, longest).Append("</").Append(tag).Append('>');

    /// <summary>Escapes text and cuts it short. Controls, and marks that turn the writing round, become U+FFFD.</summary>
    public static StringBuilder Text(this StringBuilder html, string text, int longest = LongestText)
    {
        for (int i = 0; i < Math.Min(text.Length, longest); i++)
        {
            _ = text[i] switch
            {
                '<' => html.Append("&lt;"),
                '>' => html.Append("&gt;"),
                '&' => html.Append("&amp;"),
                '"' => html.Append("&quot;"),
                < ' ' or (>= '\u007f' and <= '\u009f') or (>= '\u202a' and <= '\u202e') or (>= '\u2066' and <= '\u2069') =>
                    html.Append('\ufffd'),
                char letter => html.Append(letter),
            };
        }

        return text.Length > longest ? html.Append('…') : html;
    }
}
