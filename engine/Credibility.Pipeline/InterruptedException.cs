namespace Credibility.Pipeline;

/// <summary>An interruption that leaves something behind, of which its message tells the user.</summary>
internal sealed class InterruptedException(string message) : OperationCanceledException(message);
