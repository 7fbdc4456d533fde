using Credibility.IO.Columns;

namespace Credibility.IO.Reading;

/// <summary>A file that can be asked for constants in place of number columns, whatever columns it has itself.</summary>
internal sealed class ConstantNumbers(ITableFile file) : ITableFile
{
    public string Path => file.Path;

    public IReadOnlyList<FileColumn> Columns => file.Columns;

    public IReadOnlyList<Slice> Slices => file.Slices;

    public IReadOnlyList<Detection> Detections => file.Detections;

    public IReadOnlyList<string> Warnings => file.Warnings;

    public static NumberRequest Request(double constant) => new(-1, AllowDates: false) { Constant = constant };

    public ISliceReader OpenReader(ColumnRequest request) => new Reader(
        file.OpenReader(request with { Numbers = [.. request.Numbers.Where(number => number.Constant is null)] }),
        request.Numbers);

    private sealed class Reader(ISliceReader ownColumns, IReadOnlyList<NumberRequest> numbers) : ISliceReader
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
            for (int i = 0; i < numbers.Count; i++)
            {
                if (numbers[i].Constant is double constant)
                {
                    batch.Numbers[i].Values.AsSpan(0, batch.Rows).Fill(constant);
                }
            }

            return true;
        }

        public void Dispose() => ownColumns.Dispose();

        private ColumnBatch OwnPartOf(ColumnBatch batch) =>
            new(batch.Keys, [.. batch.Numbers.Where((_, i) => numbers[i].Constant is null)], batch.Capacity);
    }
}
