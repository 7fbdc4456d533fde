namespace Credibility.Batch.Explaining;

/// <summary>
/// Tells a chain in sentences. The columns decide what is said, and a sum is shown only after checking that it holds.
/// </summary>
/// <param name="chain">The rows.</param>
/// <param name="number">Spells a figure.</param>
internal sealed class Narrative(Chain chain, Func<double, string> number)
{
    private readonly RunFacts _run = chain.Run;
    private readonly ResultRow _subject = chain.Subject;

    private double Collective => chain.Rows.First()["complement"];

    public IEnumerable<string> Paragraphs() => _subject.Figures.ContainsKey("reserve") && !_subject.Has("reserve")
        ? [$"There is no reserve for {_run.FullName(_subject)}. Its status is {_subject.Limit}."]
        : new[] { Headline(), Join(Start(), Cap()) }.Concat(chain.Rows.Select(Step)).Append(Limits()).Append(Reserve())
            .Where(text => text.Length > 0);

    private static bool Agree(double left, double right) =>
        Math.Abs(left - right) <= 1e-8 * Math.Max(Math.Abs(left), Math.Abs(right));

    /// <summary>Where observations are claims, years without one are experience too.</summary>
    private static bool LacksExperience(ResultRow row) => row["observations"] == 0 && !(row["weight"] > 0);

    private static string Join(params string[] sentences) => string.Join(' ', sentences.Where(text => text.Length > 0));

    private static string Listed(IEnumerable<string> items) => items.ToArray() switch
    {
        [_, .., string last] all => $"{string.Join(", ", all[..^1])} and {last}",
        var few => string.Concat(few),
    };

    private string Percent(double share) => number(share * 100) is var text && text.Contains('.') && !text.Contains('e')
        ? text.TrimEnd('0').TrimEnd('.') + "%"
        : text + "%";

    private string Headline()
    {
        string figure = _subject.Has("premium")
            ? number(_subject["premium"])
            : Listed(_subject.NamesAfter("premium_").Select(name => $"{number(_subject["premium_" + name])} for {name}"));
        return _run.HasTariff
            ? $"The factor for {_run.FullName(_subject)} is {figure}. It multiplies the tariff, so 1 means no change. "
                + "Experience below is also a factor on the tariff, and exposure is weighted by the tariff."
            : $"The premium for {_run.FullName(_subject)} is {figure} per unit of exposure.";
    }

    private string Start()
    {
        string[] terms = ExplanationTable.CollectiveColumns(chain);
        return _run.HasGivenComplement ? "Each level is weighed against a given complement, not against the level above."
            : !double.IsNaN(Collective)
            ? $"We start from the book as a whole, whose {_run.Noun} is {number(Collective)}."
            : terms.Length > 0
            ? "We start from the book as a whole, which has "
                + $"{Listed(terms.Zip(_run.Means, (term, mean) => $"{number(mean)} for {term.Split('_', 2)[1]}"))}."
            : "";
    }

    private string Cap() => _run.HasOption("cap")
        ? "Large losses count in the experience only up to a cap, and the excess is "
            + (_run.LoadsExcess ? "shared out among the risks as a loading at the end." : "left out.")
        : "";

    private string Step(ResultRow row, int place)
    {
        bool cell = chain.IsCell && place == chain.Above.Count;
        string name = cell ? "this combination" : _run.Name(row);
        string exposure = row.Has("weight") ? $", on an exposure of {number(row["weight"])}" : "";
        string record = row["observations"] switch
        {
            0 when LacksExperience(row) => $"For {name} we have no experience.",
            1 => $"For {name} we have 1 observation{exposure}.",
            var count => $"For {name} we have {number(count)} observations{exposure}.",
        };
        string source = cell ? "the factors together"
            : _run.HasGivenComplement ? "the complement"
            : chain.IsCell || place == 0 ? "the book"
            : _run.Name(chain.Above[place - 1]);
        return Join(
            cell ? Effects() : "",
            record,
            row.Has("z") && row.Has("complement") ? Blend(row, source)
                : row.Has("frequency_z") && row.Has("severity_z") ? Product(row, source)
                : row.Has("trimmed_mean") ? Trimming(row, source)
                : Estimates(row, source),
            row.Has("mse") ? $"The standard error is {number(Math.Sqrt(row["mse"]))}." : "",
            _run.HasFactors && !cell ? $"So its effect is {Signed(row.Indicated - Collective, "")}." : "");
    }

    private string Signed(double value, string gap) => $"{(value < 0 ? "-" : "+")}{gap}{number(Math.Abs(value))}";

    private string Effects()
    {
        double[] effects = [.. chain.Above.Select(level => level.Indicated - Collective)];
        return Agree(Collective + effects.Sum(), _subject["complement"])
            ? $"Adding the effects to the book's {_run.Noun} gives {number(Collective)} "
                + $"{string.Join(' ', effects.Select(effect => Signed(effect, " ")))} = {number(_subject["complement"])}."
            : $"Together the effects give {number(_subject["complement"])}.";
    }

    private string Blend(ResultRow row, string source)
    {
        (double z, double mean, double complement, double premium) = (row["z"], row["mean"], row["complement"], row.Indicated);
        string experience = row.Has("mean") ? $"Its experience{Weighting(row)} is {number(mean)}." : "";
        string plain = row.Has("experience") && !Agree(row["experience"], mean)
            ? $"Its plain average is {number(row["experience"])}."
            : "";
        string share = $"That gets a credibility of {Percent(z)}, and the rest of the weight goes to {source}";
        string outcome = z == 0 && Agree(premium, complement)
            ? $"{(row.Has("mean") ? "That gets no credibility of its own, so it" : "It")} takes the {_run.Noun} of {source}, "
                + $"{number(premium)}."
            : !_run.IsTransformed && Agree((z * mean) + ((1 - z) * complement), premium)
            ? $"{share}: {Percent(z)} × {number(mean)} + {Percent(1 - z)} × {number(complement)} = {number(premium)}."
            : $"{share}, at {number(complement)}. The result is {number(premium)}"
                + (_run.IsTransformed ? ": the two are blended on a transformed scale, and the book is then rebalanced." : ".");
        return Join(plain, experience, outcome);
    }

    private string Product(ResultRow row, string source) =>
        $"Its number of claims is {number(row["claims"])}. Its own frequency gets a credibility of {Percent(row["frequency_z"])} "
        + $"and its own severity {Percent(row["severity_z"])}, and the rest of each weight goes to {source}. "
        + $"Frequency × severity is then {number(row["frequency"])} × {number(row["severity"])} = {number(row.Indicated)}.";

    private string Trimming(ResultRow row, string source) =>
        $"Its experience is {number(row["mean"])}, or {number(row["trimmed_mean"])} with large claims trimmed. Only the trimmed "
        + $"figure counts: its distance from that of {source} is multiplied by {number(row["multiplier"])} and added to "
        + $"{number(row["complement"])}, which gives {number(row.Indicated)}.";

    private string Weighting(ResultRow row) =>
        _run.HasStandard ? ""
        : row.IsGroup && _run.HasFactors ? ", with the other factors' effects taken out,"
        : row.IsGroup ? ", weighting each part of it by how far that part can be trusted,"
        : _run.Drifts ? ", weighting each period by what it says of the next,"
        : _run.IsTransformed ? ", averaged on a transformed scale,"
        : _run.HasWindow ? ", over the latest periods that it needs,"
        : row.Has("experience") ? ", with less weight on the largest exposures,"
        : "";

    /// <summary>Several figures are estimated together, so no single share describes them.</summary>
    private string Estimates(ResultRow row, string source)
    {
        string[] measures = row.NamesAfter("premium_");
        string basis = LacksExperience(row) ? $"Going by {source} alone" : $"Weighing that against {source}";
        string Terms(string prefix) => Listed(row.NamesAfter(prefix).Select(name => $"{number(row[prefix + name])} for {name}"));
        return Join(
        [
            Terms("coef_") is { Length: > 0 } line ? $"{basis}, its coefficients are {line}." : "",
            Terms("state_") is { Length: > 0 } state ? $"{basis}, period by period, we expect next period {state}." : "",
            row.Has("z") && measures.Length > 0 ? $"{basis}, each measure gets a credibility of {Percent(row["z"])}."
                : row.NamesAfter("mean_").Length > 0 ? $"{basis}, we rate its measures together, since each informs the others."
                : "",
            .. measures.Select(name => Measure(row, name)),
            !row.Has("premium") ? ""
                : measures.Length > 0 ? $"Combined, they give {number(row.Indicated)}."
                : $"{(_run.Point.Length > 0 ? $"At {Listed(_run.Point)}, that" : "That")} gives "
                    + $"a {_run.Noun} of {number(row.Indicated)}.",
        ]);
    }

    private string Measure(ResultRow row, string name) =>
        $"For {name}, "
        + (row.Has("mean_" + name)
            ? $"its experience is {number(row["mean_" + name])} on an exposure of {number(row["weight_" + name])}, and "
            : "")
        + $"the {_run.Noun} is {number(row["premium_" + name])}"
        + (row.Has("mse_" + name) ? $", with a standard error of {number(Math.Sqrt(row["mse_" + name]))}." : ".");

    private string Reserve() => !_subject.Has("reserve") ? "" : Join(
        _subject.IsGroup
            ? $"The reserves of its origins add up to {number(_subject["reserve"])},"
            : $"The pattern has {Percent(_subject["developed"])} of the losses paid by now, so the reserve is "
                + $"{Percent(1 - _subject["developed"])} × {number(_subject["exposure"])} × {number(_subject["premium"])} = "
                + $"{number(_subject["reserve"])},",
        $"with a standard error of {number(Math.Sqrt(_subject["reserve_mse"]))}.",
        _subject.Limit == "ok" ? "" : $"Its status is {_subject.Limit}.");

    private string Limits()
    {
        if (!_subject.Has("indicated"))
        {
            return _subject.IsGroup && _run.HasLimits ? "This is before any limits, which apply to each risk." : Previous();
        }

        (double indicated, double premium) = (_subject.Indicated, _subject["premium"]);
        string adjustment = (_run.LoadsExcess, _run.HasOption("rebalance")) switch
        {
            (true, true) => "the loading for capped losses and the rebalancing",
            (true, false) => "the loading for capped losses",
            (false, true) => "the rebalancing",
            _ => "",
        };
        string after = adjustment.Length > 0 ? $"After {adjustment}, it" : "It";
        return Join(
            $"The model indicates {number(indicated)}.",
            _subject.Limit switch
            {
                "floor" => $"{after} would be below the floor, so it is raised to {number(premium)}.",
                "ceiling" => $"{after} would be above the ceiling, so it is lowered to {number(premium)}.",
                "swing_up" => $"{after} would rise by more than the swing limit allows, so it is held at {number(premium)}.",
                "swing_down" => $"{after} would fall by more than the swing limit allows, so it is held at {number(premium)}.",
                not "" => $"The limit '{_subject.Limit}' sets it to {number(premium)}.",
                _ when Agree(indicated, premium) => "No limit changes it.",
                _ when indicated == 0 => $"{after} becomes {number(premium)}. No limit binds.",
                _ => $"{after} becomes {number(indicated)} × {number(premium / indicated)} = {number(premium)}. No limit binds.",
            },
            Previous());
    }

    private string Previous()
    {
        (double premium, double previous) = (_subject["premium"], _subject["previous"]);
        string change = previous > 0
            ? $", so the change is {(premium > previous ? "+" : "")}{Percent((premium / previous) - 1)}"
            : "";
        return _subject.Has("previous") ? $"The previous {_run.Noun} was {number(previous)}{change}."
            : _subject.Figures.ContainsKey("previous") ? $"It is new, so it has no previous {_run.Noun}."
            : "";
    }
}
