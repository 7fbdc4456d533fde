using Credibility.Core.Contracts;

namespace Credibility.Models.Conjugate;

/// <summary>The results are shares of the claims, which one z blends with the book's.</summary>
internal sealed class MultinomialExplanation(Chain chain) : Explanation(chain)
{
    public override string Unit => "as shares of its claims";

    public override string WeightName => "claim count";

    public override ResultRow? WholeBook => BookOfMeans(ColumnRole.Premium, Types);

    private string[] Types => Chain.Subject.Shape.Subjects(ColumnRole.Premium);

    public override string Start() => WholeBook is { } book
        ? $"We start from the book as a whole, whose shares of claims are {Mix(book, ColumnRole.Premium)}."
        : "";

    protected override string Size(double weight) => $"with {Number(weight)} {(weight == 1 ? "claim" : "claims")}";

    protected override string Weigh(ResultRow row, string source)
    {
        double z = row[ColumnRole.Credibility];
        string own = row[ColumnRole.Weight] > 0 ? $"Its own shares are {Mix(row, ColumnRole.Experience)}. " : "";
        string errors = Sentences.Listed([.. Types.Select(type => Percent(Math.Sqrt(row[ColumnRole.Mse, type])))]);
        return z == 0
            ? $"{own}It gets no credibility of its own, so it takes the shares of {source}."
            : $"{own}They get a credibility of {Percent(z)}, and the rest of the weight goes to {source}. That gives "
                + $"{Mix(row, ColumnRole.Premium)}, with standard errors of {errors}.";
    }

    private string Mix(ResultRow row, ColumnRole role) =>
        Sentences.Listed([.. Types.Select(type => $"{Percent(row[role, type])} for {type}")]);
}
