namespace Credibility.IO;

/// <summary>An input that cannot be found or understood. The message names the file and the cure.</summary>
internal sealed class InputException(string message, Exception? cause = null) : Exception(message, cause);

/// <summary>A destination that must not be written to. The message says why, and what to do.</summary>
internal sealed class DestinationException(string message) : Exception(message);
