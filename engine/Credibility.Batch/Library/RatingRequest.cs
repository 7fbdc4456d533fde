namespace Credibility.Batch;

/// <summary>A book and the options to rate it by. It is checked when it is run, and can be run any number of times.</summary>
public sealed class RatingRequest
{
    /// <summary>
    /// The path of a job file in TOML, if there is one. <see cref="Inputs"/> or <see cref="Table"/> take the place of its
    /// inputs, and <see cref="Options"/> override its options. The rest apply, its <c>out</c> and <c>state</c> too.
    /// </summary>
    public string? JobFile { get; init; }

    /// <summary>The book as files, folders and globs.</summary>
    public IList<string> Inputs { get; } = [];

    /// <summary>The book as columns in memory, in the place of <see cref="Inputs"/>.</summary>
    public InputTable? Table { get; init; }

    /// <summary>
    /// The options of <c>credibility rate</c>, by their names without the dashes. A value is text as on the command line, a
    /// number, a <see cref="DateOnly"/>, a <see cref="bool"/> for a switch, or a list or matrix of those. An empty list
    /// leaves the option out, even if the job file has it. Results are written only if <c>out</c> names a folder for them.
    /// </summary>
    public IDictionary<string, object> Options { get; } = new Dictionary<string, object>();

    /// <summary>
    /// Whether the result has the premiums, groups and rejected rows; true by default. They take memory beyond the budget
    /// of the option <c>memory</c>, so turn this off for a large book whose results go to a folder.
    /// </summary>
    public bool ReturnTables { get; init; } = true;
}
