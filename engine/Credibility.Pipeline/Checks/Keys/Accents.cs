namespace Credibility.Pipeline.Checks.Keys;

/// <summary>
/// Parts accented capitals, kana and Hangul syllables as Unicode's form D does. The tool carries no culture data, without
/// which <see cref="string.Normalize()"/> changes nothing.
/// </summary>
internal static class Accents
{
    /// <summary>The most characters that one becomes.</summary>
    public const int MaxParts = 3;

    private const int FirstSyllable = 0xAC00, Leads = 19, Vowels = 21, Tails = 28;
    private const int FirstLead = 0x1100, FirstVowel = 0x1161, NoTail = 0x11A7;

    // Each pair is a letter with the mark, and the same without.
    private static readonly (char Mark, string Pairs)[] s_marks =
    [
        ('\u0300', "ÀA ÈE ÌI ÒO ÙU ǛÜ ǸN ЀЕ ЍИ ḔĒ ṐŌ ẀW ẦÂ ẰĂ ỀÊ ỒÔ ỜƠ ỪƯ ỲY"),
        ('\u0301', "ÁA ÉE ÍI ÓO ÚU ÝY ĆC ĹL ŃN ŔR ŚS ŹZ ǗÜ ǴG ǺÅ ǼÆ ǾØ ΆΑ ΈΕ ΉΗ ΊΙ ΌΟ ΎΥ ΏΩ"),
        ('\u0301', "ЃГ ЌК ḈÇ ḖĒ ḮÏ ḰK ḾM ṌÕ ṒŌ ṔP ṸŨ ẂW ẤÂ ẮĂ ẾÊ ỐÔ ỚƠ ỨƯ"),
        ('\u0302', "ÂA ÊE ÎI ÔO ÛU ĈC ĜG ĤH ĴJ ŜS ŴW ŶY ẐZ ẬẠ ỆẸ ỘỌ"),
        ('\u0303', "ÃA ÑN ÕO ĨI ŨU ṼV ẪÂ ẴĂ ẼE ỄÊ ỖÔ ỠƠ ỮƯ ỸY"),
        ('\u0304', "ĀA ĒE ĪI ŌO ŪU ǕÜ ǞÄ ǠȦ ǢÆ ǬǪ ȪÖ ȬÕ ȰȮ ȲY ӢИ ӮУ ḠG ḸḶ ṜṚ"),
        ('\u0306', "ĂA ĔE ĞG ĬI ŎO ŬU ЎУ ЙИ ӁЖ ӐА ӖЕ ḜȨ ẶẠ"),
        ('\u0307', "ĊC ĖE ĠG İI ŻZ ȦA ȮO ḂB ḊD ḞF ḢH ṀM ṄN ṖP ṘR ṠS ṤŚ ṦŠ ṨṢ ṪT ẆW ẊX ẎY"),
        ('\u0308', "ÄA ËE ÏI ÖO ÜU ŸY ΪΙ ΫΥ ЁЕ ЇІ ӒА ӚӘ ӜЖ ӞЗ ӤИ ӦО ӪӨ ӬЭ ӰУ ӴЧ ӸЫ ḦH ṎÕ ṺŪ"),
        ('\u0308', "ẄW ẌX"),
        ('\u0309', "ẢA ẨÂ ẲĂ ẺE ỂÊ ỈI ỎO ỔÔ ỞƠ ỦU ỬƯ ỶY"),
        ('\u030A', "ÅA ŮU"),
        ('\u030B', "ŐO ŰU ӲУ"),
        ('\u030C', "ČC ĎD ĚE ĽL ŇN ŘR ŠS ŤT ŽZ ǍA ǏI ǑO ǓU ǙÜ ǦG ǨK ǮƷ ȞH"),
        ('\u030F', "ȀA ȄE ȈI ȌO ȐR ȔU ѶѴ"),
        ('\u0311', "ȂA ȆE ȊI ȎO ȒR ȖU"),
        ('\u031B', "ƠO ƯU"),
        ('\u0323', "ḄB ḌD ḤH ḲK ḶL ṂM ṆN ṚR ṢS ṬT ṾV ẈW ẒZ ẠA ẸE ỊI ỌO ỢƠ ỤU ỰƯ ỴY"),
        ('\u0324', "ṲU"),
        ('\u0325', "ḀA"),
        ('\u0326', "ȘS ȚT"),
        ('\u0327', "ÇC ĢG ĶK ĻL ŅN ŖR ŞS ŢT ȨE ḐD ḨH"),
        ('\u0328', "ĄA ĘE ĮI ŲU ǪO"),
        ('\u032D', "ḒD ḘE ḼL ṊN ṰT ṶU"),
        ('\u032E', "ḪH"),
        ('\u0330', "ḚE ḬI ṴU"),
        ('\u0331', "ḆB ḎD ḴK ḺL ṈN ṞR ṮT ẔZ"),
        ('\u3099', "がか ぎき ぐく げけ ごこ ざさ じし ずす ぜせ ぞそ だた ぢち づつ でて どと ばは びひ ぶふ べへ ぼほ ゔう ゞゝ ガカ ギキ"),
        ('\u3099', "グク ゲケ ゴコ ザサ ジシ ズス ゼセ ゾソ ダタ ヂチ ヅツ デテ ドト バハ ビヒ ブフ ベヘ ボホ ヴウ ヷワ ヸヰ ヹヱ ヺヲ ヾヽ"),
        ('\u309A', "ぱは ぴひ ぷふ ぺへ ぽほ パハ ピヒ プフ ペヘ ポホ"),
    ];

    private static readonly Dictionary<char, (char Letter, char Mark)> s_parts = s_marks
        .SelectMany(row => row.Pairs.Split(' ').Select(pair => (Whole: pair[0], Letter: pair[1], row.Mark)))
        .ToDictionary(each => each.Whole, each => (each.Letter, each.Mark));

    /// <summary>Returns the number of characters written.</summary>
    public static int Part(ReadOnlySpan<char> capitals, Span<char> parts)
    {
        int length = 0;
        foreach (char letter in capitals)
        {
            length += Part(letter, parts[length..]);
        }

        return length;
    }

    private static int Part(char letter, Span<char> parts)
    {
        if (letter - FirstSyllable is >= 0 and < Leads * Vowels * Tails and int syllable)
        {
            parts[0] = (char)(FirstLead + (syllable / (Vowels * Tails)));
            parts[1] = (char)(FirstVowel + (syllable / Tails % Vowels));
            parts[2] = (char)(NoTail + (syllable % Tails));
            return syllable % Tails == 0 ? 2 : 3;
        }

        if (char.IsAscii(letter) || !s_parts.TryGetValue(letter, out (char Letter, char Mark) parted))
        {
            parts[0] = letter;
            return 1;
        }

        int length = Part(parted.Letter, parts);
        parts[length] = parted.Mark;
        return length + 1;
    }
}
