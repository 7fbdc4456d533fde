using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.IO.Tables;
using Credibility.Pipeline.Memory;
using Credibility.Pipeline.Store;

namespace Credibility.Pipeline.Results;

/// <summary>Premiums as a file for each partition, which the thread that rates it writes.</summary>
internal sealed class PartedPremiums(TableFolder folder, Func<PremiumRows> newRows) : IPremiumsTable
{
    private readonly Pool<PremiumRows> _buffers = new(newRows);

    public IPremiumsPart Open(int partition) => new Part(folder, partition, _buffers.Borrow());

    /// <summary>The parts are the table.</summary>
    public void Finish()
    {
    }

    public void Dispose() => _buffers.Dispose();

    private sealed class Part(TableFolder folder, int partition, Pool<PremiumRows>.Loan buffer) : IPremiumsPart
    {
        private readonly ITableWriter _writer = folder.Create("premiums", buffer.Item.Columns, partition);
        private int _held;

        public void Add(RiskPage page, Block block, Columns results)
        {
            PremiumRows rows = buffer.Item;
            if (_held + page.Rows > rows.Capacity)
            {
                buffer.Item.WriteTo(_writer, _held);
                _held = 0;
            }

            for (int run = 0, start = 0; run < block.RunEnds.Length; start = block.RunEnds[run++])
            {
                rows.SetParent(_held + start, block.RunEnds[run] - start, block.RunParents[run]);
            }

            page.Keys.CopyTo(rows.Leaves.AsSpan(_held));
            for (int column = 0; column < results.Width; column++)
            {
                results[column].CopyTo(rows.Results[column].Values.AsSpan(_held));
            }

            _held += page.Rows;
        }

        public void Finish()
        {
            buffer.Item.WriteTo(_writer, _held);
            _writer.Finish();
        }

        public void Dispose()
        {
            _writer.Dispose();
            buffer.Dispose();
        }
    }
}
