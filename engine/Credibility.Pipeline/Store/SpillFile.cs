using Credibility.Core;
using Credibility.IO.Segments;

namespace Credibility.Pipeline.Store;

/// <summary>The segment that takes what does not fit in memory. It is made when it is first needed.</summary>
internal sealed class SpillFile(Func<SegmentFile> create) : IDisposable
{
    private readonly Lazy<SegmentFile> _file = new(create);

    public SegmentFile File => _file.Value;

    public long Bytes => _file.IsValueCreated ? File.Bytes : 0;

    /// <summary>A folder that the user names is tried at once. The system's is left alone by a run that needs none.</summary>
    public static SpillFile Temporary(string? folder)
    {
        var spill = new SpillFile(() => CreateIn(folder ?? Path.GetTempPath()));
        if (folder is not null)
        {
            _ = spill.File;
        }

        return spill;
    }

    public void Dispose()
    {
        if (_file.IsValueCreated)
        {
            File.Dispose();
        }
    }

    private static SegmentFile CreateIn(string folder)
    {
        try
        {
            return SegmentFile.CreateTemporary(folder);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new CredibilityException(
                Failure.System,
                $"No temporary file can be made in '{folder}'. Give --temp a writable folder. {error.Message}",
                error);
        }
    }
}
