using System.Text.Json.Nodes;
using static Credibility.Core.Contracts.Sentences;

namespace Credibility.Core.Contracts;

/// <summary>
/// Tells how a model reached a premium, from the roles of its columns alone. A model overrides the parts that it does otherwise.
/// A sum is shown only after checking that it holds. Caps and limits are not the model's, and are told around this.
/// </summary>
internal class Explanation(Chain chain)
{
    /// <summary>All that is said of a subject that the model could not rate; null if it could.</summary>
    public virtual string? WhyNotRated => null;

    /// <summary>The figures that the top level draws on; null if it does not draw on the book as a whole.</summary>
    public virtual ResultRow? WholeBook => ResultRow.Of((ResultColumn.For(ColumnRole.Premium), Collective));

    /// <summary>The last paragraph, for a model whose result goes beyond the premium.</summary>
    public virtual string Conclusion => "";

    /// <summary>What the column with the role of the weight holds.</summary>
    public virtual string WeightName => chain.HasTariff ? Tariff.WeightName(Power) : "exposure";

    /// <summary>The words that follow the premium in the first sentence.</summary>
    public virtual string Unit => "per unit of exposure";

    /// <summary>How to read the figures, where premiums are factors on a tariff.</summary>
    public virtual string OnTariff => "Experience below is also a factor on the tariff.";

    protected Chain Chain => chain;

    /// <summary>The complement of the top level; NaN if the model has none.</summary>
    protected double Collective => chain.Rows[0][ColumnRole.Complement];

    /// <summary>The covariates' values at which a line is rated, as in "year 2025".</summary>
    protected virtual IReadOnlyList<string> RatedAt => [];

    private double? Power => StatedMeans.Number(chain.Parameters[Tariff.PowerKey]);

    /// <summary>What comes before the first level.</summary>
    public virtual string Start()
    {
        if (WholeBook is not { } book)
        {
            return "";
        }

        if (book.Has(ColumnRole.Premium))
        {
            return $"We start from the book as a whole, whose {chain.Noun} is {Number(book[ColumnRole.Premium])}.";
        }

        string terms = Listed([.. Terms(book, ColumnRole.Coefficient), .. Terms(book, ColumnRole.Premium)]);
        return terms.Length > 0 ? $"We start from the book as a whole, which has {terms}." : "";
    }

    /// <summary>The paragraph on one of the chain's rows, counted from the top.</summary>
    public virtual string Step(int place)
    {
        ResultRow row = chain.Rows[place];
        string name = IsCombination(place) ? "this combination" : chain.Name(row);
        string full = row.Has(ColumnRole.FullMse) && row[ColumnRole.FullMse] != row[ColumnRole.Mse]
            ? $", or {Number(Math.Sqrt(row[ColumnRole.FullMse]))} if we count that the variances are estimates"
            : "";
        string error = row.Has(ColumnRole.Mse) ? $"The standard error is {Number(Math.Sqrt(row[ColumnRole.Mse]))}{full}." : "";
        return Join(Record(row, name), Weigh(row, Source(place)), error);
    }

    /// <summary>Whether the row at this place is a cell of crossed factors.</summary>
    protected bool IsCombination(int place) => chain.IsCell && place == chain.Above.Count;

    /// <summary>What gets the rest of the weight.</summary>
    protected virtual string Source(int place)
    {
        if (IsCombination(place))
        {
            return "the factors together";
        }

        return chain.IsCell || place == 0 ? "the book" : chain.Name(chain.Above[place - 1]);
    }

    /// <summary>The clause that gives a row's weight.</summary>
    protected virtual string Size(double weight) =>
        $"on {(WeightName[0] is 'a' or 'e' or 'i' or 'o' or 'u' ? "an" : "a")} {WeightName} of {Number(weight)}";

    /// <summary>How a row's experience and its source give its premium.</summary>
    protected virtual string Weigh(ResultRow row, string source) =>
        row.Has(ColumnRole.Credibility) && row.Has(ColumnRole.Complement) ? Blend(row, source) : Estimates(row, source);

    /// <summary>How a row's experience was averaged, as a clause between commas; empty for the plain weighted mean.</summary>
    protected virtual string Averaging(ResultRow row) =>
        row.IsGroup ? ", weighting each part of it by how far that part can be trusted," : "";

    /// <summary>The end of the sentence that shares out the weight, with its full stop.</summary>
    protected virtual string Outcome(ResultRow row)
    {
        double z = row[ColumnRole.Credibility], mean = row[ColumnRole.Experience], complement = row[ColumnRole.Complement];
        return Agree((z * mean) + ((1 - z) * complement), row.Indicated)
            ? $": {Percent(z)} × {Number(mean)} + {Percent(1 - z)} × {Number(complement)} = {Number(row.Indicated)}."
            : $", at {Number(complement)}. The result is {Number(row.Indicated)}.";
    }

    /// <summary>The book's figures from the collective mean in the parameters, if it has one for each of these.</summary>
    protected ResultRow? BookOfMeans(ColumnRole role, string[] subjects)
    {
        if (StatedMeans.Entry(chain.Parameters) is not JsonArray means || means.Count != subjects.Length)
        {
            return null;
        }

        return ResultRow.Of([.. subjects.Zip(means, (of, mean) => (ResultColumn.For(role, of), JsonList.Entry(mean, 0)))]);
    }

    protected string Number(double value) => chain.Format(value);

    protected string Percent(double share) => Sentences.Percent(share, chain.Format);

    /// <summary>Where observations are claims, years without one are experience too.</summary>
    private static bool LacksExperience(ResultRow row) => row[ColumnRole.Observations] == 0 && !(row[ColumnRole.Weight] > 0);

    private string Record(ResultRow row, string name)
    {
        string exposure = row.Has(ColumnRole.Weight) ? $", {Size(row[ColumnRole.Weight])}" : "";
        return row[ColumnRole.Observations] switch
        {
            double.NaN => $"Next comes {name}{exposure}.",
            0 when LacksExperience(row) => $"For {name} we have no experience.",
            1 => $"For {name} we have 1 observation{exposure}.",
            double count => $"For {name} we have {Number(count)} observations{exposure}.",
        };
    }

    private string Blend(ResultRow row, string source)
    {
        double z = row[ColumnRole.Credibility], mean = row[ColumnRole.Experience];
        bool hasExperience = row.Has(ColumnRole.Experience);
        List<string> sentences = [];
        if (row.Has(ColumnRole.PlainExperience) && !Agree(row[ColumnRole.PlainExperience], mean))
        {
            sentences.Add($"Its plain average is {Number(row[ColumnRole.PlainExperience])}.");
        }

        if (hasExperience)
        {
            sentences.Add($"Its experience{Averaging(row)} is {Number(mean)}.");
        }

        if (z == 0 && Agree(row.Indicated, row[ColumnRole.Complement]))
        {
            string it = hasExperience ? "That gets no credibility of its own, so it" : "It";
            sentences.Add($"{it} takes the {chain.Noun} of {source}, {Number(row.Indicated)}.");
        }
        else
        {
            sentences.Add($"That gets a credibility of {Percent(z)}, and the rest of the weight goes to {source}{Outcome(row)}");
        }

        return Join(sentences);
    }

    /// <summary>Several figures are estimated together, so no single share describes them.</summary>
    private string Estimates(ResultRow row, string source)
    {
        string[] measures = row.Shape.Subjects(ColumnRole.Premium);
        string basis = LacksExperience(row) ? $"Going by {source} alone" : $"Weighing that against {source}";
        List<string> sentences = [];
        if (Terms(row, ColumnRole.Coefficient) is { Length: > 0 } coefficients)
        {
            sentences.Add($"{basis}, its coefficients are {Listed(coefficients)}.");
        }

        if (Terms(row, ColumnRole.State) is { Length: > 0 } state)
        {
            sentences.Add($"{basis}, period by period, we expect next period {Listed(state)}.");
        }

        if (row.Has(ColumnRole.Credibility) && measures.Length > 0)
        {
            sentences.Add($"{basis}, each measure gets a credibility of {Percent(row[ColumnRole.Credibility])}.");
        }
        else if (row.Shape.Subjects(ColumnRole.Experience).Length > 0)
        {
            sentences.Add($"{basis}, we rate its measures together, since each informs the others.");
        }

        sentences.AddRange(measures.Select(measure => Measure(row, measure)));
        if (row.Has(ColumnRole.Premium))
        {
            sentences.Add(measures.Length > 0 ? $"Combined, they give {Number(row.Indicated)}." : Result(row));
        }

        return Join(sentences);
    }

    private string Result(ResultRow row)
    {
        string that = RatedAt.Count > 0 ? $"At {Listed(RatedAt)}, that" : "That";
        return $"{that} gives a {chain.Noun} of {Number(row.Indicated)}.";
    }

    private string[] Terms(ResultRow row, ColumnRole role) =>
        [.. row.Shape.Subjects(role).Select(term => $"{Number(row[role, term])} for {term}")];

    private string Measure(ResultRow row, string measure)
    {
        string experience = row.Has(ColumnRole.Experience, measure)
            ? $"its experience is {Number(row[ColumnRole.Experience, measure])} "
                + $"{Size(row[ColumnRole.Weight, measure])}, and "
            : "";
        string error = row.Has(ColumnRole.Mse, measure)
            ? $", with a standard error of {Number(Math.Sqrt(row[ColumnRole.Mse, measure]))}"
            : "";
        return $"For {measure}, {experience}the {chain.Noun} is {Number(row[ColumnRole.Premium, measure])}{error}.";
    }
}
