using System.Diagnostics;

namespace Credibility.Fuzz;

/// <summary>Turns a failed assertion into an exception that no parser catches, so that the process lives on.</summary>
internal sealed class ThrowingListener : ConsoleTraceListener
{
    public override void Fail(string? message, string? detailMessage) =>
        throw new UnreachableException($"An assertion failed: {message} {detailMessage}");
}
