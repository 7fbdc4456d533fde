using Credibility.IO.Publishing;
using Credibility.IO.Segments;

namespace Credibility.Pipeline.Cluster;

/// <summary>A file of the results or of the new state, as a task left it.</summary>
/// <param name="Kind">The subfolder of the task's folder that it lies beneath.</param>
/// <param name="Name">Its path from there, which it keeps when it is published.</param>
/// <param name="Bytes">Its length.</param>
/// <param name="Checksum">Of all its bytes.</param>
internal sealed record TaskPart(string Kind, string Name, long Bytes, ulong Checksum)
{
    public static TaskPart[] AllIn(string task, CancellationToken cancellation) =>
    [
        .. from kind in new DirectoryInfo(task).EnumerateDirectories()
           from file in kind.EnumerateFiles("*", Disk.WholeTree)
           let name = Path.GetRelativePath(kind.FullName, file.FullName)
           select new TaskPart(kind.Name, name, file.Length, FileChecksum.Of(file.FullName, cancellation)),
    ];

    /// <summary>A quick look, which finds what a purge of scratch space took.</summary>
    public bool IsIn(string task) => new FileInfo(Path.Join(task, Kind, Name)) is { Exists: true } file && file.Length == Bytes;

    /// <summary>Links or copies it into a folder. It is checked there, since those bytes will be published.</summary>
    /// <exception cref="DamagedSegmentException">It is not as the task left it.</exception>
    public void Deliver(string task, string destination, CancellationToken cancellation)
    {
        string source = Path.Join(task, Kind, Name), delivered = Path.Join(destination, Name);
        if (!IsIn(task))
        {
            throw new DamagedSegmentException(source, "is missing or has changed");
        }

        FileLinks.Share(source, delivered);
        if (FileChecksum.Of(delivered, cancellation) != Checksum)
        {
            throw new DamagedSegmentException(source, "is damaged");
        }
    }
}
