using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;
using Credibility.Core;
using Credibility.IO.Tables;
using Credibility.IO.Text;
using Credibility.Pipeline.Inputs;
using Credibility.Pipeline.Keys;
using Credibility.Pipeline.Memory;

namespace Credibility.Pipeline.Checks.Keys;

/// <summary>Finds keys under one parent that differ only in spelling, and so are probably one key.</summary>
/// <param name="inputs">Names the keys.</param>
/// <param name="tree">The levels above the risks.</param>
/// <param name="bytes">The memory that the search may take. With less, it makes more passes.</param>
internal sealed class TwinKeys(InputSet inputs, Tree tree, long bytes)
{
    private const int Chunk = 128;
    private const int MinSlots = 1 << 16;
    private const int MaxSlots = 1 << 27;

    /// <summary>Null if the level has no such keys. Crossed factors have no parents.</summary>
    public Finding? Find(int level, long count, Action<KeyVisitor> pass, bool nested)
    {
        if (Count(count, pass) is not ( > 0 and long twins, ulong least)
            || Find(least, pass) is not (int parent, [string one, string other]))
        {
            return null;
        }

        var path = new Key[nested ? level : 0];
        tree.PathTo(parent, path);
        string place =
            string.Join(", ", path.Select((key, i) => $"{inputs.KeyNames[i]} '{KeyText.ToString(key, inputs.KeyTypes[i])}'"));
        return new Finding(
            RunCodes.KeySpelling,
            $"Keys in '{inputs.KeyNames[level]}' differ only in {Difference(one, other)}, and are rated apart: "
            + $"'{one}' and '{other}'"
            + (path.Length > 0 ? $" under {place}" : "")
            + (twins > 1 ? string.Create(CultureInfo.InvariantCulture, $", and {twins - 1:N0} more") : "")
            + ". If they mean the same, spell them alike.");
    }

    private static string Difference(string one, string other)
    {
        if (one.Trim().ToUpperInvariant().Equals(other.Trim().ToUpperInvariant(), StringComparison.Ordinal))
        {
            return "case or outer spaces";
        }

        return Ascii.IsValid(one.Trim()) && Ascii.IsValid(other.Trim())
            ? "how a number is written"
            : "how accents are encoded (Unicode's NFC and NFD)";
    }

    private static int Home(ulong[] slots, ulong hash) => (int)(((hash & uint.MaxValue) * (uint)slots.Length) >> 32);

    /// <summary>Hashes some keys, and asks for their slots meanwhile.</summary>
    private static unsafe void Prepare(
        KeyFolder folder, ReadOnlySpan<Key> keys, ReadOnlySpan<int> parents, ulong[] slots, Span<ulong> hashes)
    {
        for (int i = 0; i < Math.Min(keys.Length, hashes.Length); i++)
        {
            hashes[i] = folder.Hash(parents.IsEmpty ? 0 : parents[i], keys[i].Text);
            Cache.Prefetch(Unsafe.AsPointer(ref slots[Home(slots, hashes[i])]));
        }
    }

    /// <summary>False if the hash was there already.</summary>
    private static bool Add(ulong[] slots, ulong hash)
    {
        for (int slot = Home(slots, hash); ; slot = slot + 1 < slots.Length ? slot + 1 : 0)
        {
            ulong held = Interlocked.CompareExchange(ref slots[slot], hash, 0);
            if (held == 0 || held == hash)
            {
                return held == 0;
            }
        }
    }

    /// <summary>The parent and the first two spellings of the keys with a hash.</summary>
    private static (int Parent, string[] Spellings) Find(ulong hash, Action<KeyVisitor> pass)
    {
        SortedSet<string> spellings = new(StringComparer.Ordinal);
        int found = 0;
        pass((keys, parents) =>
        {
            var folder = new KeyFolder();
            for (int i = 0; i < keys.Length; i++)
            {
                int parent = parents.IsEmpty ? 0 : parents[i];
                if (folder.Hash(parent, keys[i].Text) == hash)
                {
                    lock (spellings)
                    {
                        found = parent;
                        spellings.Add(Encoding.UTF8.GetString(keys[i].Text));
                    }
                }
            }
        });
        return (found, [.. spellings.Take(2)]);
    }

    /// <summary>The keys that repeat another once folded, and their least hash, which no order of the keys changes.</summary>
    private (long Twins, ulong Least) Count(long count, Action<KeyVisitor> pass)
    {
        // Each round takes a share of the hashes that fills about half of the slots.
        var slots = new ulong[Math.Min((2 * count) + 1, Math.Clamp(bytes / sizeof(ulong), MinSlots, MaxSlots))];
        int rounds = (int)(2 * count / slots.Length) + 1;
        var gate = new Lock();
        (long twins, ulong least) = (0, ulong.MaxValue);
        for (int round = 0; round < rounds; round++)
        {
            Array.Clear(slots);
            pass((keys, parents) =>
            {
                var folder = new KeyFolder();
                Span<ulong> hashes = stackalloc ulong[Chunk];
                for (int i = 0; i < keys.Length; i++)
                {
                    if (i % Chunk == 0)
                    {
                        Prepare(folder, keys[i..], parents.IsEmpty ? [] : parents[i..], slots, hashes);
                    }

                    ulong hash = hashes[i % Chunk];
                    if (KeyHash.Below(hash, rounds) == round && !Add(slots, hash))
                    {
                        lock (gate)
                        {
                            (twins, least) = (twins + 1, Math.Min(least, hash));
                        }
                    }
                }
            });
        }

        return (twins, least);
    }
}
