namespace Credibility.IO.Tables;

/// <summary>Reads the columns that a file holds itself, and fills the others with constants.</summary>
internal abstract class PartlyConstantReader(ISliceReader ownColumns) : ISliceReader
{
    private (ColumnBatch Whole, ColumnBatch Own)? _last;

    public void Start(int slice) => ownColumns.Start(slice);

    public bool Read(ColumnBatch batch)
    {
        ColumnBatch own = _last?.Whole == batch ? _last.Value.Own : OwnPartOf(batch);
        _last = (batch, own);
        batch.Clear();
        if (!ownColumns.Read(own))
        {
            return false;
        }

        batch.Rows = own.Rows;
        FillConstants(batch);
        return true;
    }

    public void Dispose() => ownColumns.Dispose();

    /// <summary>A batch that shares the buffers of the columns which the file holds itself.</summary>
    protected abstract ColumnBatch OwnPartOf(ColumnBatch batch);

    protected abstract void FillConstants(ColumnBatch batch);
}
