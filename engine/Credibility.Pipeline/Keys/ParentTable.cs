using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Credibility.Core.Numerics;
using Credibility.IO.Tables;

namespace Credibility.Pipeline.Keys;

/// <summary>The parents do not fit the memory budget.</summary>
internal sealed class TooManyParentsException : Exception;

/// <summary>
/// Numbers the risks' parents, each named by its whole path of keys. All threads share it, and only a new path takes a lock.
/// The numbers follow the order of arrival, so no result may depend on them: <see cref="Tree"/> renumbers by key.
/// </summary>
/// <param name="depth">The number of keys in a path.</param>
/// <param name="fits">Whether the budget holds so many parents with so many bytes of long keys. It is asked as it grows.</param>
internal sealed class ParentTable(int depth, Func<int, long, bool>? fits = null) : IDisposable
{
    public const int Largest = 1 << 26;

    private readonly Lock _gate = new();
    private readonly TextArena _arena = new();
    private volatile Storage _storage = new(depth, 256);

    /// <summary>The number of keys in a path.</summary>
    public int Depth => depth;

    public int Count { get; private set; }

    public long TextBytes => _arena.Bytes;

    /// <summary>All the paths, one after another, and then unused room.</summary>
    public Key[] Paths => _storage.Paths;

    public ReadOnlySpan<Key> Path(int parent) => _storage.Paths.AsSpan(parent * depth, depth);

    public ulong HashOf(int parent) => _storage.Hashes[parent];

    /// <summary>The number of one path, which if it is new is added, or else is -1.</summary>
    public unsafe int Number(ReadOnlySpan<Key> path, bool add = true)
    {
        Debug.Assert(path.Length == depth);
        Key** columns = stackalloc Key*[depth];
        fixed (Key* keys = path)
        {
            for (int level = 0; level < depth; level++)
            {
                columns[level] = keys + level;
            }

            return add ? FindOrAdd(columns, 0, KeyHash.Of(path)) : _storage.Find(columns, 0, KeyHash.Of(path));
        }
    }

    /// <summary>For each row of the key columns, coarsest first: its parent's number, and the hash of its path.</summary>
    [MethodImpl(Simd.Hot)]
    public unsafe void Find(Key** columns, int rows, int* parents, ulong* hashes)
    {
        // Where the first rows share their parents, most do, and comparing with the row before is cheaper than hashing.
        if (rows > 2 && (SamePath(columns, 1) || SamePath(columns, 2)))
        {
            FindRuns(columns, rows, parents, hashes);
            return;
        }

        new Span<ulong>(hashes, rows).Fill(KeyHash.Root);
        for (int level = 0; level < depth; level++)
        {
            Key* keys = columns[level];
            for (int row = 0; row < rows; row++)
            {
                hashes[row] = KeyHash.Child(hashes[row], keys[row]);
            }
        }

        _storage.FindAtHome(columns, rows, hashes, parents);
        for (int row = 0; row < rows; row++)
        {
            if (parents[row] < 0)
            {
                parents[row] = FindOrAdd(columns, row, hashes[row]);
            }
        }
    }

    public void Dispose() => _arena.Dispose();

    [MethodImpl(Simd.Hot)]
    private unsafe void FindRuns(Key** columns, int rows, int* parents, ulong* hashes)
    {
        for (int first = 0, end; first < rows; first = end)
        {
            ulong hash = KeyHash.Root;
            end = rows;
            for (int level = depth - 1; level >= 0; level--)
            {
                end = first + RunLength(columns[level] + first, end - first);
            }

            for (int level = 0; level < depth; level++)
            {
                hash = KeyHash.Child(hash, columns[level][first]);
            }

            new Span<int>(parents + first, end - first).Fill(FindOrAdd(columns, first, hash));
            new Span<ulong>(hashes + first, end - first).Fill(hash);
        }
    }

    [MethodImpl(Simd.Inline)]
    private static unsafe int RunLength(Key* keys, int most)
    {
        Debug.Assert(most > 0);
        // Equal bytes are equal keys, and are found a vector at a time. Long text may be equal at another address too.
        int length = 1 + (new ReadOnlySpan<byte>(keys, (most - 1) * sizeof(Key))
            .CommonPrefixLength(new ReadOnlySpan<byte>(keys + 1, (most - 1) * sizeof(Key))) / sizeof(Key));
        while (length < most && Key.Same(keys[length], *keys))
        {
            length++;
        }

        return length;
    }

    private unsafe bool SamePath(Key** columns, int row)
    {
        Debug.Assert(row > 0);
        bool same = true;
        for (int level = 0; level < depth; level++)
        {
            same &= Key.Same(columns[level][row], columns[level][row - 1]);
        }

        return same;
    }

    [MethodImpl(Simd.Inline)]
    private unsafe int FindOrAdd(Key** columns, int row, ulong hash) =>
        _storage.Find(columns, row, hash) is >= 0 and int known ? known : Add(columns, row, hash);

    private unsafe int Add(Key** columns, int row, ulong hash)
    {
        lock (_gate)
        {
            int known = _storage.Find(columns, row, hash);
            if (known >= 0)
            {
                return known;
            }

            if (Count == Largest || (Count > 0 && fits?.Invoke(Count + 1, TextBytes) == false))
            {
                throw new TooManyParentsException();
            }

            if (Count == _storage.Hashes.Length)
            {
                _storage = _storage.Doubled();
            }

            for (int level = 0; level < depth; level++)
            {
                _storage.Paths[(Count * depth) + level] = columns[level][row].KeptIn(_arena);
            }

            _storage.Publish(Count, hash);
            return Count++;
        }
    }

    /// <summary>Growth replaces it whole, so a reader of the old one can only miss, and then asks again under the lock.</summary>
    private sealed class Storage(int depth, int capacity)
    {
        private const int SlotsPerPath = 8;

        private readonly int[] _slots = new int[checked(SlotsPerPath * capacity)];

        public Key[] Paths { get; } = new Key[checked(depth * capacity)];

        public ulong[] Hashes { get; } = new ulong[capacity];

        /// <summary>
        /// Finds the paths that lie in their first slot with the very same bytes, and gives the others a negative number.
        /// Nothing here branches on what it reads, so the cache's misses overlap.
        /// </summary>
        [MethodImpl(Simd.Hot)]
        public unsafe void FindAtHome(Key** columns, int rows, ulong* hashes, int* parents)
        {
            int[] slots = _slots;
            for (int row = 0; row < rows; row++)
            {
                parents[row] = Volatile.Read(ref slots[Home(hashes[row])]) - 1;
            }

            fixed (Key* paths = Paths)
            {
                for (int level = 0, levels = depth; level < levels; level++)
                {
                    Key* keys = columns[level];
                    for (int row = 0; row < rows; row++)
                    {
                        int parent = parents[row];
                        Debug.Assert(parent < capacity);
                        Key* known = paths + ((parent & ~(parent >> 31)) * levels) + level;
                        ulong difference = (known->Low ^ keys[row].Low) | (known->High ^ keys[row].High);
                        parents[row] = parent | (int)((long)(difference | (0 - difference)) >> 63);
                    }
                }
            }
        }

        [MethodImpl(Simd.Inline)]
        public unsafe int Find(Key** columns, int row, ulong hash)
        {
            int[] slots = _slots;
            for (int slot = Home(hash); ; slot = (slot + 1) & (slots.Length - 1))
            {
                int parent = Volatile.Read(ref slots[slot]) - 1;
                if (parent < 0)
                {
                    return parent;
                }

                Debug.Assert((parent + 1) * depth <= Paths.Length);
                ref Key path = ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(Paths), parent * depth);
                int level = 0;
                while (level < depth && Key.Same(Unsafe.Add(ref path, level), columns[level][row]))
                {
                    level++;
                }

                if (level == depth)
                {
                    return parent;
                }
            }
        }

        public void Publish(int parent, ulong hash)
        {
            Hashes[parent] = hash;
            int slot = Home(hash);
            while (_slots[slot] != 0)
            {
                slot = (slot + 1) & (_slots.Length - 1);
            }

            Volatile.Write(ref _slots[slot], parent + 1);
        }

        public Storage Doubled()
        {
            var larger = new Storage(depth, 2 * capacity);
            Paths.CopyTo(larger.Paths, 0);
            for (int parent = 0; parent < capacity; parent++)
            {
                larger.Publish(parent, Hashes[parent]);
            }

            return larger;
        }

        [MethodImpl(Simd.Inline)]
        private int Home(ulong hash) => KeyHash.Below(hash * KeyHash.Root, _slots.Length);
    }
}
