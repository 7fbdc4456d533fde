using Credibility.Core.Contracts;
using static Credibility.Core.Contracts.Sentences;

namespace Credibility.Batch.Explaining;

/// <summary>Sets a model's explanation among what every run shares: the headline, the cap, limits and the last premium.</summary>
internal sealed class Narrative(RunFacts run, Chain chain)
{
    private readonly ResultRow _subject = chain.Subject;

    private double Premium => _subject[ColumnRole.Premium];

    public string[] Paragraphs(Explanation model)
    {
        if (model.WhyNotRated is { } reason)
        {
            return [reason];
        }

        string[] paragraphs =
        [
            Headline(model),
            Join(model.Start(), Cap()),
            .. Enumerable.Range(0, chain.Rows.Count).Select(model.Step),
            Limits(),
            model.Conclusion,
        ];
        return Array.FindAll(paragraphs, text => text.Length > 0);
    }

    private string Number(double value) => chain.Format(value);

    private string Headline(Explanation model)
    {
        IEnumerable<string> ofMeasures = _subject.Shape.Subjects(ColumnRole.Premium)
            .Select(measure => $"{Number(_subject[ColumnRole.Premium, measure])} for {measure}");
        string figure = _subject.Has(ColumnRole.Premium) ? Number(Premium) : Listed(ofMeasures);
        return chain.HasTariff
            ? $"The factor for {chain.FullName(_subject)} is {figure}. It multiplies the tariff, so 1 means no change. "
                + model.OnTariff
            : $"The premium for {chain.FullName(_subject)} is {figure} {model.Unit}.";
    }

    private string Cap()
    {
        if (!run.HasOption("cap"))
        {
            return "";
        }

        string fate = run.LoadsExcess ? "shared out among the risks as a loading at the end" : "left out";
        return $"Large losses count in the experience only up to a cap, and the excess is {fate}.";
    }

    private string Limits()
    {
        if (_subject.Has(ColumnRole.Indicated))
        {
            return Join($"The model indicates {Number(_subject.Indicated)}.", Adjustment(), Previous());
        }

        return _subject.IsGroup && run.HasLimits ? "This is before any limits, which apply to each risk." : Previous();
    }

    private string Adjustment()
    {
        double indicated = _subject.Indicated;
        string premium = Number(Premium);
        string it = (run.LoadsExcess, run.HasOption("rebalance")) switch
        {
            (true, true) => "After the loading for capped losses and the rebalancing, it",
            (true, false) => "After the loading for capped losses, it",
            (false, true) => "After the rebalancing, it",
            _ => "It",
        };
        return _subject.Limit switch
        {
            "floor" => $"{it} would be below the floor, so it is raised to {premium}.",
            "ceiling" => $"{it} would be above the ceiling, so it is lowered to {premium}.",
            "swing_up" => $"{it} would rise by more than the swing limit allows, so it is held at {premium}.",
            "swing_down" => $"{it} would fall by more than the swing limit allows, so it is held at {premium}.",
            not "" => $"The limit '{_subject.Limit}' sets it to {premium}.",
            _ when Agree(indicated, Premium) => "No limit changes it.",
            _ when indicated == 0 => $"{it} becomes {premium}. No limit binds.",
            _ => $"{it} becomes {Number(indicated)} × {Number(Premium / indicated)} = {premium}. No limit binds.",
        };
    }

    private string Previous()
    {
        if (_subject.Shape.Find(ColumnRole.Previous) is null)
        {
            return "";
        }

        double previous = _subject[ColumnRole.Previous];
        string sign = Premium > previous ? "+" : "";
        return previous switch
        {
            double.NaN => $"It is new, so it has no previous {chain.Noun}.",
            > 0 => $"The previous {chain.Noun} was {Number(previous)}, "
                + $"so the change is {sign}{Percent((Premium / previous) - 1, chain.Format)}.",
            _ => $"The previous {chain.Noun} was {Number(previous)}.",
        };
    }
}
