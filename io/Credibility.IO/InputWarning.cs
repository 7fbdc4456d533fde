namespace Credibility.IO;

/// <summary>A doubt about how input was found or read.</summary>
/// <param name="Code">Names the kind of doubt. Jobs are written against it, so it never changes.</param>
/// <param name="Message">Names the file, what was seen, and the option that settles it.</param>
internal sealed record InputWarning(string Code, string Message);
