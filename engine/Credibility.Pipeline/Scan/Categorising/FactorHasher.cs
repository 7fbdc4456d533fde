using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.IO.Tables;
using Credibility.IO.Text;

namespace Credibility.Pipeline.Scan.Categorising;

/// <summary>
/// Hashes one factor's values by their text, so 7 is the same level in a file of integers as in a CSV file. A dictionary is
/// hashed once, and not for each row. States hold numbers made from these hashes, so they may not change. For one thread.
/// </summary>
/// <param name="column">Holds the factor's values, batch after batch.</param>
/// <param name="place">Its place among its column's factors, which keeps (a, b) apart from (b, a).</param>
internal sealed class FactorHasher(KeyColumn column, int place) : IDisposable
{
    private const int RememberedIntegers = 1 << 12;

    private readonly ulong _seed = Mix((ulong)place + 1);
    private readonly TextArena _arena = new();

    // A hash of 0 is a free entry.
    private readonly (long Value, ulong Hash)[] _ofIntegers = new (long, ulong)[RememberedIntegers];
    private ulong[] _ofCodes = [];
    private long _edition = -1;
    private KeyType _type;

    /// <summary>Gets ready for a file that holds the factor in this type.</summary>
    public void Start(KeyType type)
    {
        if (type != _type)
        {
            Array.Clear(_ofIntegers);
            _edition = -1;
            _type = type;
        }
    }

    public string TextAt(int row) => KeyText.ToString(column[row], _type);

    /// <summary>Adds the hash of each row's value.</summary>
    [MethodImpl(Simd.Hot)]
    public void AddTo(Span<ulong> sums)
    {
        if (column.Storage == KeyStorage.Codes)
        {
            ulong[] hashes = HashesOfCodes();
            ReadOnlySpan<int> codes = column.Int32s.AsSpan(0, sums.Length);
            for (int row = 0; row < sums.Length; row++)
            {
                sums[row] += hashes[codes[row]];
            }

            return;
        }

        column.Expand(sums.Length);
        ReadOnlySpan<Key> keys = column.Keys.AsSpan(0, sums.Length);
        for (int row = 0; row < sums.Length; row++)
        {
            sums[row] += Hash(keys[row]);
        }
    }

    public void Dispose() => _arena.Dispose();

    /// <summary>One to one, and each bit of the result depends on every bit given.</summary>
    [MethodImpl(Simd.Inline)]
    private static ulong Mix(ulong bits)
    {
        bits = (bits ^ (bits >> 32)) * 0x9E3779B97F4A7C15;
        bits = (bits ^ (bits >> 29)) * 0xD1B54A32D192ED03;
        return bits ^ (bits >> 32);
    }

    private ulong[] HashesOfCodes()
    {
        if (_edition != column.Edition)
        {
            ReadOnlySpan<Key> dictionary = column.Dictionary;
            if (_ofCodes.Length < dictionary.Length)
            {
                _ofCodes = new ulong[dictionary.Length];
            }

            for (int code = 0; code < dictionary.Length; code++)
            {
                _ofCodes[code] = Hash(dictionary[code]);
            }

            _edition = column.Edition;
        }

        return _ofCodes;
    }

    [MethodImpl(Simd.Inline)]
    private ulong Hash(in Key key)
    {
        if (key.Tag != Key.IntegerTag)
        {
            return HashOfText(key);
        }

        ref (long Value, ulong Hash) known = ref _ofIntegers[key.Integer & (RememberedIntegers - 1)];
        if (known.Value != key.Integer || known.Hash == 0)
        {
            known = (key.Integer, HashOfInteger(key));
        }

        return known.Hash;
    }

    /// <summary>A long key has the hash of its text in one half, and an address in the other.</summary>
    [MethodImpl(Simd.Inline)]
    private ulong HashOfText(in Key key) => Mix(Mix(key.Low ^ _seed) + (key.IsLongText ? 0 : key.High));

    private ulong HashOfInteger(in Key key)
    {
        Span<byte> text = stackalloc byte[KeyText.MaxBytes];
        _arena.Reset();
        return HashOfText(Key.FromText(text[..KeyText.Format(key, _type, text)], _arena));
    }
}
