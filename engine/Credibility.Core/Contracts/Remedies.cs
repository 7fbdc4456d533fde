namespace Credibility.Core.Contracts;

/// <summary>What a job could try next when a between variance comes to 0. Its sentences start with a space.</summary>
internal sealed record Remedies
{
    public bool Reml { get; init; }

    public bool Cap { get; init; }

    public bool Compound { get; init; }

    public bool Between { get; init; } = true;

    /// <summary>What the sentences call the option that gives between variances.</summary>
    public string BetweenName { get; init; } = "--between";

    /// <summary>For the finest level, where 0 leaves every risk without credibility.</summary>
    public string ForRisks => $" Try {string.Join("; or ", Steps())}.";

    /// <summary>Those that the job does not use already.</summary>
    public static Remedies Of(ModelSettings job, string estimator) =>
        new() { Reml = estimator != "reml", Cap = !job.Options.Has("cap") };

    /// <summary>For a level or a factor beside which others can keep their credibility.</summary>
    public string ForGroups(string name)
    {
        string advice = Reml ? "Compare with --estimator reml, or give" : "To keep some credibility there, give";
        string what = Between ? $"its variance in {BetweenName}" : "the book more periods";
        return $" That is common with few values of '{name}', and does not rule out credibility elsewhere. {advice} {what}.";
    }

    private IEnumerable<string> Steps()
    {
        if (Reml)
        {
            yield return "--estimator reml, which copes better with unequal weights";
        }

        if (Cap)
        {
            yield return "--cap, if a few large losses drown the differences";
        }

        if (Compound)
        {
            yield return "--model compound with --claims, since claim counts vary less than amounts";
        }

        yield return Between ? $"more periods, or a variance from a larger book in {BetweenName}" : "more periods";
    }
}
