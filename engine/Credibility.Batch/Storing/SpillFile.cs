using Credibility.IO.Segments;

namespace Credibility.Batch.Storing;

/// <summary>The segment that takes what does not fit in memory. It is made when it is first needed.</summary>
internal sealed class SpillFile(Func<SegmentFile> create) : IDisposable
{
    private readonly Lazy<SegmentFile> _file = new(create);

    public SegmentFile File => _file.Value;

    public long Bytes => _file.IsValueCreated ? File.Bytes : 0;

    public static SpillFile Temporary(string? folder) => new(() => SegmentFile.CreateTemporary(folder ?? Path.GetTempPath()));

    public void Dispose()
    {
        if (_file.IsValueCreated)
        {
            File.Dispose();
        }
    }
}
