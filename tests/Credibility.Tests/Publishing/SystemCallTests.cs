using System.Diagnostics;
using Credibility.IO.Publishing;
using Credibility.Tests.Safety;
using Credibility.Tests.Support;

namespace Credibility.Tests.Publishing;

/// <summary>The calls by which results become safe, as strace sees them and makes them fail.</summary>
public sealed class SystemCallTests : IDisposable
{
    private const string Strace = "/usr/bin/strace";

    private readonly Scratch _scratch = new();

    private string Out => _scratch["site/out"];

    private string[] Job => ["rate", "--job", Tool.Sample("book.toml"), "--out", Out];

    private string[] Calls => File.ReadAllLines(_scratch["calls"]);

    public void Dispose() => _scratch.Dispose();

    [SkippableFact]
    public void Everything_is_forced_before_the_swap_and_the_parent_before_the_old_results_go()
    {
        Tool.Run(Job).Succeeded();
        Traced(["-e", "trace=fsync,renameat2,unlink,unlinkat"], Job).Succeeded();

        string staged = _scratch["site/.out.credibility-new"];
        int swap = Place("renameat2(", "RENAME_EXCHANGE");
        Assert.All(
            Directory.GetFileSystemEntries(Out, "*", SearchOption.AllDirectories).Append(Out),
            path => Assert.InRange(Place("fsync(", $"<{path.Replace(Out, staged)}>"), 0, swap));
        Assert.InRange(Place("fsync(", $"<{_scratch["site"]}>"), swap + 1, Place("unlink", staged));
    }

    [SkippableFact]
    public void No_sync_forces_nothing()
    {
        Traced(["-e", "trace=fsync,sync_file_range,flock"], [.. Job, "--no-sync"]).Succeeded();
        Assert.Contains(Calls, call => call.Contains("flock(", StringComparison.Ordinal));
        Assert.DoesNotContain(Calls, call => call.Contains("sync", StringComparison.Ordinal));
    }

    [SkippableTheory]
    [InlineData("site/.out.credibility-new/run.json")]
    [InlineData("site")]
    public void A_failure_to_force_keeps_the_old_results(string failing)
    {
        Tool.Run([.. Job, "--format", "csv"]).Succeeded();
        Traced(["-e", "trace=fsync", "-e", "inject=fsync:error=EIO", "-P", Path.Join(_scratch.Root, failing)], Job)
            .Failed(1, "could not be forced to the disk");

        Assert.True(File.Exists(Path.Join(Out, "premiums.csv")));
        Assert.Equal([Out], Directory.GetFileSystemEntries(_scratch["site"]));
    }

    [SkippableFact]
    public void Without_fsync_and_locks_a_run_warns_and_leaves_another_runs_files_alone()
    {
        string[] failing = ["-e", "trace=fsync,flock", "-e", "inject=fsync:error=EINVAL", "-e", "inject=flock:error=ENOLCK"];
        using var other = StagedFolder.Begin(Out, [], _ => null);
        File.WriteAllText(Path.Join(other.Path, "theirs"), "");

        Assert.Contains("[no-lock]", Traced(failing, Job).Succeeded().Error, StringComparison.Ordinal);
        Assert.Equal([Path.Join(other.Path, "theirs")], Directory.GetFileSystemEntries(other.Path));
        Assert.True(File.Exists(Path.Join(Out, "run.json")));
    }

    [SkippableFact]
    public void A_generated_book_is_forced_before_it_gets_its_name()
    {
        string book = _scratch["site/book.csv"];
        Traced(["-e", "trace=fsync,/^rename"], ["generate", "--risks", "10", "--out", book]).Succeeded();
        Assert.InRange(Place("rename", book), Place("fsync(", ".generating-"), Place("fsync(", $"<{_scratch["site"]}>"));
    }

    [SkippableFact]
    public void A_runtime_that_is_set_not_to_lock_is_still_kept_out()
    {
        Skip.If(OperatingSystem.IsWindows());
        using var held = FolderLock.Take(Out);
        Tool.RunAsChild(new Dictionary<string, string> { ["DOTNET_SYSTEM_IO_DISABLEFILELOCKING"] = "1" }, Job)
            .Failed(2, "Another run");
        Assert.True(File.Exists(held.Sibling("lock")));
    }

    [SkippableFact]
    public void The_owner_and_group_are_carried_over()
    {
        RequireRoot();
        Tool.Run(Job).Succeeded();
        Shell("""chown -R 1234:4321 "$1"; chmod 2770 "$1" """);
        Tool.Run(Job).Succeeded();

        Assert.Equal("1234:4321\n", Shell("""find "$1" -printf '%U:%G\n' | sort -u"""));
        Assert.Equal("2770\n", Shell("""find "$1" -type d -printf '%m\n' | sort -u"""));
    }

    [SkippableFact]
    public void Old_results_that_cannot_be_deleted_stop_no_run()
    {
        RequireRoot();
        Tool.Run(Job).Succeeded();
        Shell("""cd "$1/.."; touch .out.credibility-lock; chown -R 1234 out .out.credibility-lock""");

        // Root without its privileges is just another user.
        string[] unprivileged = ["setpriv", "--bounding-set=-all", "--inh-caps=-all"];
        Launched(unprivileged, Job).Succeeded();
        Assert.Contains("[old-results]", Launched(unprivileged, Job).Succeeded().Error, StringComparison.Ordinal);

        Assert.DoesNotContain("[old-results]", Tool.Run(Job).Succeeded().Error, StringComparison.Ordinal);
        Assert.Equal([Out], Directory.GetFileSystemEntries(_scratch["site"]));
    }

    [SkippableFact]
    public void Closed_standard_streams_change_no_exit_code()
    {
        Skip.If(OperatingSystem.IsWindows());
        string[] closed = ["bash", "-c", """exec "$@" <&- >&- 2>&-""", "bash"];
        Launched(closed, Job).Succeeded();
        Launched(closed, ["rate", _scratch["absent.csv"], "--levels", "risk", "--ratio", "x"]).Failed(3);
    }

    private static void RequireRoot() =>
        Skip.IfNot(OperatingSystem.IsLinux() && Environment.IsPrivilegedProcess, "It needs root.");

    private static ToolRun Launched(string[] launcher, string[] arguments)
    {
        using Process process = SteppedRun.Start(launcher, arguments);
        return Tool.Finish(process);
    }

    private ToolRun Traced(string[] options, string[] arguments)
    {
        Skip.IfNot(File.Exists(Strace), "It needs strace.");
        return Launched([Strace, "-f", "--seccomp-bpf", "-y", "-qq", "-o", _scratch["calls"], .. options], arguments);
    }

    private string Shell(string script)
    {
        using Process process = Process.Start(new ProcessStartInfo("bash", ["-ec", script, "bash", Out])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        })!;
        return Tool.Finish(process).Succeeded().Out;
    }

    private int Place(string call, string argument)
    {
        int place = Array.FindIndex(
            Calls, line => line.Contains(call, StringComparison.Ordinal) && line.Contains(argument, StringComparison.Ordinal));
        Assert.True(place >= 0, $"No {call} on {argument} in:\n{string.Join('\n', Calls)}");
        return place;
    }
}
