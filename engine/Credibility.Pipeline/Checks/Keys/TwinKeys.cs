using System.Diagnostics;
using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;
using Credibility.Core;
using Credibility.IO.Tables;
using Credibility.IO.Text;
using Credibility.Pipeline.Inputs;
using Credibility.Pipeline.Keys;
using Credibility.Pipeline.Memory;
using Credibility.Pipeline.Store;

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
        (long twins, ulong minHash) = Count(count, pass);
        if (twins == 0)
        {
            return null;
        }

        (int parent, SortedSet<string> spellings) = Find(minHash, pass);
        if (spellings.Count < 2)
        {
            return null;
        }

        string one = spellings.First(), other = spellings.Skip(1).First();
        var path = new Key[nested ? level : 0];
        tree.PathTo(parent, path);
        string place =
            string.Join(", ", path.Select((key, i) => $"{inputs.KeyNames[i]} '{KeyText.ToString(key, inputs.KeyTypes[i])}'"));
        string under = path.Length > 0 ? $" under {place}" : "";
        string more = twins > 1 ? string.Create(CultureInfo.InvariantCulture, $", and {twins - 1:N0} more") : "";
        return new Finding(
            RunCodes.KeySpelling,
            $"Keys in '{inputs.KeyNames[level]}' differ only in {Difference(one, other)}, and are rated apart: "
            + $"'{one}' and '{other}'{under}{more}. If they mean the same, spell them alike.");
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
        // The address is only a hint, so the slots need no pinning.
        Debug.Assert(parents.IsEmpty || parents.Length == keys.Length, "Each key has its parent.");
        for (int i = 0; i < Math.Min(keys.Length, hashes.Length); i++)
        {
            hashes[i] = folder.Hash(parents.IsEmpty ? 0 : parents[i], keys[i].Text);
            Cache.Prefetch(Unsafe.AsPointer(ref slots[Home(slots, hashes[i])]));
        }
    }

    /// <summary>False if the hash was there already.</summary>
    private static bool Add(ulong[] slots, ulong hash)
    {
        int slot = Home(slots, hash);
        while (true)
        {
            ulong held = Interlocked.CompareExchange(ref slots[slot], hash, 0);
            if (held == 0 || held == hash)
            {
                return held == 0;
            }

            slot = slot + 1 < slots.Length ? slot + 1 : 0;
        }
    }

    /// <summary>The parent and the spellings of the keys with a hash.</summary>
    private static (int Parent, SortedSet<string> Spellings) Find(ulong hash, Action<KeyVisitor> pass)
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
        return (found, spellings);
    }

    /// <summary>The keys that repeat another once folded, and their smallest hash, which no order of the keys changes.</summary>
    private (long Twins, ulong MinHash) Count(long count, Action<KeyVisitor> pass)
    {
        // Each round takes a share of the hashes that fills about half of the slots.
        var slots = new ulong[Math.Min((2 * count) + 1, Math.Clamp(bytes / sizeof(ulong), MinSlots, MaxSlots))];
        int rounds = (int)(2 * count / slots.Length) + 1;
        var gate = new Lock();
        (long twins, ulong minHash) = (0, ulong.MaxValue);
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
                            (twins, minHash) = (twins + 1, Math.Min(minHash, hash));
                        }
                    }
                }
            });
        }

        return (twins, minHash);
    }
}
