using System.Text.Json.Nodes;

namespace Credibility.Batch.Generating;

/// <summary>The numbers of a book drawn from one model. Row order and files are not its concern.</summary>
internal interface ISyntheticBook
{
    /// <summary>The number columns, which follow the keys and the year.</summary>
    IReadOnlyList<string> Columns { get; }

    /// <summary>The key columns that the model is fitted on.</summary>
    IReadOnlyList<string> Levels { get; }

    /// <summary>The options of <c>rate</c> that fit the book, short of the model and the levels.</summary>
    string Options { get; }

    /// <summary>The true parameters, as the model's own entries of <c>parameters.json</c>.</summary>
    JsonObject Parameters { get; }

    /// <summary>The keys of batches of so many rows.</summary>
    BookKeys NewKeys(BookPlan plan, int capacity) => new NestedKeys(plan, capacity);

    /// <summary>Lays the rows' values in the columns from <paramref name="start"/> on. Several threads call it at once.</summary>
    void Fill(ReadOnlySpan<RowPlace> rows, double[][] columns, int start);
}

/// <summary>Every model that a book can be drawn from. The first is the default.</summary>
internal static class BookCatalog
{
    public static IReadOnlyList<(string Model, Func<BookPlan, ISyntheticBook> Create)> All { get; } =
    [
        ("hierarchical", plan => new HierarchicalBook(plan)),
        ("regression", plan => new RegressionBook(plan)),
        ("multivariate", plan => new MultivariateBook(plan)),
        ("crossed", plan => new CrossedBook(plan)),
        ("evolutionary", plan => new EvolutionaryBook(plan)),
    ];

    public static ISyntheticBook Create(BookPlan plan) => All.First(entry => entry.Model == plan.Model).Create(plan);
}
