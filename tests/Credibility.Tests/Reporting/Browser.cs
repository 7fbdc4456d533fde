using System.Diagnostics;
using Credibility.Tests.Support;

namespace Credibility.Tests.Reporting;

/// <summary>Headless Chromium. A test that uses it is skipped where there is none.</summary>
internal static class Browser
{
    /// <summary>The page as the browser understood it, written out again.</summary>
    public static string Open(string page)
    {
        string? chromium = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
            .Select(folder => Path.Join(folder, "chromium")).FirstOrDefault(File.Exists);
        Skip.If(chromium is null, "Chromium is not installed.");

        // Its sandbox cannot start as root. No host name resolves, so it stays off the network.
        using var profile = new Scratch();
        string[] arguments =
        [
            "--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking", "--disable-dev-shm-usage",
            "--host-resolver-rules=MAP * ~NOTFOUND", $"--user-data-dir={profile.Root}", "--dump-dom", new Uri(page).AbsoluteUri,
        ];
        var start = new ProcessStartInfo(chromium!, arguments) { RedirectStandardOutput = true, RedirectStandardError = true };
        using Process browser = Process.Start(start)!;
        Task<string> document = browser.StandardOutput.ReadToEndAsync(), errors = browser.StandardError.ReadToEndAsync();
        if (!browser.WaitForExit(TimeSpan.FromMinutes(2)))
        {
            browser.Kill(entireProcessTree: true);
        }

        browser.WaitForExit();
        Assert.True(browser.ExitCode == 0, errors.Result);
        Assert.DoesNotContain("CONSOLE", errors.Result);
        return document.Result;
    }
}
