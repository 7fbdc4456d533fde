using System.Diagnostics;
using Credibility.Tests.Support;

namespace Credibility.Tests.Safety;

/// <summary>A tmpfs over a folder, with a copy of its contents. It lives in a private mount namespace.</summary>
internal sealed class SmallDisk : IDisposable
{
    private const string Script = """
        command -v nsenter >/dev/null && cd "$0" && mount -t tmpfs -o size=64m tmpfs "$0" && cp -r . "$0" && echo ready && cat
        """;

    private readonly Process _holder;
    private readonly string _filler;

    public SmallDisk(string folder)
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "It needs a tmpfs.");
        _holder = Process.Start(new ProcessStartInfo("env", ["unshare", "--map-root-user", "--mount", "sh", "-c", Script, folder])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        })!;
        if (_holder.StandardOutput.ReadLine() != "ready")
        {
            Skip.If(true, $"A tmpfs cannot be mounted here with unshare and nsenter: {_holder.StandardError.ReadToEnd()}");
        }

        _filler = Path.Join(View + folder, "filler");
    }

    /// <summary>Put before a path, it gives the file that the tool sees there.</summary>
    public string View => $"/proc/{_holder.Id}/root";

    public void FillUpTo(int freeBytes)
    {
        using var file = new FileStream(_filler, FileMode.CreateNew, FileAccess.Write, FileShare.None, bufferSize: 0);
        Assert.Throws<IOException>(() => file.Write(new byte[65 << 20]));
        file.SetLength(file.Length - freeBytes);
    }

    public void Free() => File.Delete(_filler);

    public ToolRun Run(string[] arguments)
    {
        using Process tool =
            SteppedRun.Start(["nsenter", "--target", $"{_holder.Id}", "--user", "--mount", "--preserve-credentials"], arguments);
        return Tool.Finish(tool);
    }

    public void Dispose()
    {
        _holder.StandardInput.Close();
        _holder.WaitForExit();
        _holder.Dispose();
    }
}
