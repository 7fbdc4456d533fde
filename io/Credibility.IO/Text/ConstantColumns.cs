using Credibility.IO.Tables;

namespace Credibility.IO.Text;

/// <summary>A column with one value in all rows of a file, which the file does not hold itself.</summary>
internal interface IConstantColumn
{
    void Fill(KeyColumn column, int rows, bool asText);

    void Fill(NumberColumn column, int rows, bool allowDates);

    /// <summary>Reads the text as a number once, and gives every row the outcome.</summary>
    protected static void FillFromText(ValueStyle style, ReadOnlySpan<byte> text, NumberColumn column, int rows, bool allowDates)
    {
        style.Store(text, column, 0, allowDates);
        column.Values.AsSpan(0, rows).Fill(column.Values[0]);
        if (column.Unreadable.TryGetValue(0, out string? unreadable))
        {
            for (int row = 1; row < rows; row++)
            {
                column.Unreadable[row] = unreadable;
            }
        }
    }
}

/// <summary>One request's columns, divided into those that a file holds and the constants that follow them.</summary>
internal sealed class ConstantColumns(ColumnRequest request, Func<int, IConstantColumn?> constantAt)
{
    private readonly IConstantColumn?[] _keys = [.. request.Keys.Select(key => constantAt(key.Column))];
    private readonly IConstantColumn?[] _numbers = [.. request.Numbers.Select(number => constantAt(number.Column))];

    /// <summary>What to ask of the file itself.</summary>
    public ColumnRequest Stored => new(StoredOf(request.Keys, _keys), StoredOf(request.Numbers, _numbers));

    /// <summary>A reader of the whole request, from one of <see cref="Stored"/>.</summary>
    public ISliceReader Around(ISliceReader stored) => new Reader(this, request, stored);

    private static TColumn[] StoredOf<TColumn>(IEnumerable<TColumn> columns, IConstantColumn?[] constants) =>
        [.. columns.Where((_, i) => constants[i] is null)];

    private sealed class Reader(ConstantColumns constants, ColumnRequest request, ISliceReader stored)
        : PartlyConstantReader(stored)
    {
        protected override void FillConstants(ColumnBatch batch)
        {
            for (int i = 0; i < request.Keys.Count; i++)
            {
                constants._keys[i]?.Fill(batch.Keys[i], batch.Rows, request.Keys[i].AsText);
            }

            for (int i = 0; i < request.Numbers.Count; i++)
            {
                constants._numbers[i]?.Fill(batch.Numbers[i], batch.Rows, request.Numbers[i].AllowDates);
            }
        }

        protected override ColumnBatch OwnPartOf(ColumnBatch batch) =>
            new(StoredOf(batch.Keys, constants._keys), StoredOf(batch.Numbers, constants._numbers), batch.Capacity);
    }
}
