using Credibility.Core.Contracts;

namespace Credibility.Models.LimitedFluctuation;

/// <summary>The blend, against the level above or against a complement that the job gave.</summary>
internal sealed class FluctuationExplanation(Chain chain) : Explanation(chain)
{
    public override ResultRow? WholeBook => HasGivenComplement ? null : base.WholeBook;

    private bool HasGivenComplement => Chain.Parameters["complement"] is { } complement && $"{complement}" != "parent";

    public override string Start() =>
        HasGivenComplement ? "Each level is weighed against a given complement, not against the level above." : base.Start();

    protected override string Source(int place) => HasGivenComplement ? "the complement" : base.Source(place);

    /// <summary>A group's experience is simply that of all its rows.</summary>
    protected override string Averaging(ResultRow row) => "";
}
