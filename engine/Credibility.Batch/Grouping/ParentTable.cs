using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Credibility.Core.Kernels;
using Credibility.IO.Columns;

namespace Credibility.Batch.Grouping;

/// <summary>
/// Numbers the risks' parents, each named by its whole path of keys. All threads share it, and only a new path takes a lock.
/// The numbers follow the order of arrival, so no result may depend on them: <see cref="Tree"/> renumbers by key.
/// </summary>
internal sealed class ParentTable(int depth) : IDisposable
{
    private readonly Lock _gate = new();
    private readonly TextArena _arena = new();
    private volatile Storage _storage = new(depth, 256);

    /// <summary>The number of keys in a path.</summary>
    public int Depth => depth;

    public int Count { get; private set; }

    public ReadOnlySpan<Key> Path(int parent) => _storage.Paths.AsSpan(parent * depth, depth);

    /// <summary>For each row of the key columns, coarsest first: its parent's number, and the hash of its path.</summary>
    [MethodImpl(Simd.Hot)]
    public unsafe void Find(Key** columns, int rows, int* parents, ulong* hashes)
    {
        int levels = depth;
        new Span<ulong>(hashes, rows).Fill(KeyHash.Root);
        for (int level = 0; level < levels; level++)
        {
            Key* keys = columns[level];
            for (int row = 0; row < rows; row++)
            {
                hashes[row] = KeyHash.Child(hashes[row], keys[row]);
            }
        }

        Storage storage = _storage;
        for (int row = 0; row < rows; row++)
        {
            int parent = storage.Find(columns, row, hashes[row]);
            if (parent < 0)
            {
                parent = Add(columns, row, hashes[row]);
                storage = _storage;
            }

            parents[row] = parent;
        }
    }

    public void Dispose() => _arena.Dispose();

    private unsafe int Add(Key** columns, int row, ulong hash)
    {
        lock (_gate)
        {
            int known = _storage.Find(columns, row, hash);
            if (known >= 0)
            {
                return known;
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
