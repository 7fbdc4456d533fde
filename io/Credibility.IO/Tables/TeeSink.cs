namespace Credibility.IO.Tables;

/// <summary>Writes each table to two sinks.</summary>
internal sealed class TeeSink(ITableSink first, ITableSink second) : ITableSink
{
    public ITableWriter Create(string table, IReadOnlyList<OutputColumn> columns, int part = 0)
    {
        ITableWriter writer = first.Create(table, columns, part);
        try
        {
            return new Writer(writer, second.Create(table, columns, part));
        }
        catch
        {
            writer.Dispose();
            throw;
        }
    }

    private sealed class Writer(ITableWriter first, ITableWriter second) : ITableWriter
    {
        public void Write(int rows)
        {
            first.Write(rows);
            second.Write(rows);
        }

        public void Finish()
        {
            first.Finish();
            second.Finish();
        }

        public void Dispose()
        {
            first.Dispose();
            second.Dispose();
        }
    }
}
