using Credibility.IO.Columns;

namespace Credibility.IO.Parquet;

/// <summary>Makes the sources of one thread's reader, which share its open file, and disposes of them.</summary>
internal sealed class SourceFactory(ParquetFile file) : IDisposable
{
    private readonly ArrowFile _arrow = new(file.Path);
    private readonly List<IDisposable> _sources = [];

    public string Path => file.Path;

    /// <summary>For text that is needed only while one column is filled.</summary>
    public TextArena Scratch { get; } = new();

    /// <summary>The values as they are stored.</summary>
    public ColumnSource<T> Open<T>(ParquetColumn column)
        where T : unmanaged => Open<T, T>(column, null);

    public ColumnSource<T> Open<TStored, T>(ParquetColumn column, Conversion<TStored, T>? convert)
        where TStored : unmanaged
        where T : unmanaged
    {
        var source = new ArrowSource<TStored, T>(_arrow, column, convert);
        _sources.Add(source);
        return source;
    }

    public void Dispose()
    {
        _sources.ForEach(source => source.Dispose());
        _arrow.Dispose();
        Scratch.Dispose();
    }
}
