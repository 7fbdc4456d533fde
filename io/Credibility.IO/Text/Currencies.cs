using System.Text;

namespace Credibility.IO.Text;

/// <summary>The currencies that may stand beside an amount. The list is fixed, so that 5 KGM is no amount.</summary>
internal static class Currencies
{
    // The spellings of one currency are joined by bars. A bare R needs its space, or a key such as R001 would be an amount.
    private const string Spellings =
        "$ EUR|€ GBP|£ USD|US$ ¥|￥ INR|₹ KRW|₩ RUB|₽ TRY|₺|TL ILS|₪ VND|₫ UAH|₴ NGN|₦ PHP|₱ THB|฿ BRL|R$ CAD|C$|CA$ AUD|A$|AU$ "
        + "NZD|NZ$ HKD|HK$ SGD|S$ MXN|MX$ TWD|NT$ CHF|Fr.|SFr. PLN|zł CZK|Kč HUF|Ft RON|lei MYR|RM IDR|Rp ZAR|R_|R\u00A0 "
        + "kr|kr.|Kr|Kr. Rs|Rs. JPY|円 CNY|RMB|元 SEK NOK DKK ISK BGN RSD AED SAR QAR KWD BHD OMR JOD EGP MAD TND KES GHS XOF XAF "
        + "ARS CLP COP PEN UYU PKR BDT LKR KZT BMD";

    private static readonly (byte[] Spelling, string Name)[] LongestFirst =
    [
        .. Spellings.Split(' ')
            .Select(currency => currency.Split('|'))
            .SelectMany(all => all.Select(spelling => (Encoding.UTF8.GetBytes(spelling.Replace('_', ' ')), all[0])))
            .OrderByDescending(currency => currency.Item1.Length),
    ];

    private static readonly (byte[] Spelling, string Name)[]?[] ByFirstByte = Index();

    /// <summary>The length of the currency with which the text starts, or 0.</summary>
    public static int At(ReadOnlySpan<byte> text, out string? currency)
    {
        foreach ((byte[] spelling, string name) in ByFirstByte[text[0]] ?? [])
        {
            if (text.StartsWith(spelling))
            {
                currency = name;
                return spelling.Length;
            }
        }

        currency = null;
        return 0;
    }

    private static (byte[], string)[]?[] Index()
    {
        var index = new (byte[], string)[]?[256];
        foreach ((byte[] spelling, string name) in LongestFirst)
        {
            index[spelling[0]] = [.. index[spelling[0]] ?? [], (spelling, name)];
        }

        return index;
    }
}
