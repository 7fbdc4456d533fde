using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Passes;
using Credibility.Core.Statistics;

namespace Credibility.Models.Regression;

/// <summary>The columns that a job regresses on, in the order of their coefficients. The intercept comes before them.</summary>
internal sealed class Covariates
{
    public const string Intercept = "intercept", Key = "covariates", ScalesKey = "scales";
    public const string NumberScale = "number", DateScale = "date";

    private const int MaxCoefficients = 16;

    // Those of the file of parameters, if it has any.
    private readonly string[]? _fittedScales;

    public Covariates(ModelSettings settings)
    {
        bool listed = settings.Options.Has(Option);
        Names = ReadNames(settings);
        Rows = new RowShape(Weights: 1, Measures: 1)
        {
            Extras = [.. Names.Select(name => new ExtraColumn(name, listed ? Option.ToString() : "--period"))],
        };
        Period = settings.Period is null ? null : Rows.ExtraNamed(settings.Period);
        _fittedScales = settings.Parameters?[ScalesKey] is { } scales ? GivenParameter.Texts(ScalesKey, scales) : null;
        Check(settings.Measures[0].Trim());
    }

    public static OptionSpec Option { get; } = new(
        Key, "A,B,...", "The columns to regress on, beside the intercept. Without it, a linear trend in --period.", IsList: true);

    public IReadOnlyList<string> Names { get; }

    public IReadOnlyList<string> Coefficients => [Intercept, .. Names];

    public int Count => Names.Count;

    public RowShape Rows { get; }

    /// <summary>The position of the column of <c>--period</c>, if it is a covariate.</summary>
    public int? Period { get; }

    /// <summary>How each covariate's values became numbers: as they are, as days, or as periods of a named unit.</summary>
    public string[] Scales(Book book) => [.. Names.Select((_, j) => ScaleOf(j, book))];

    /// <summary>Refuses a file of parameters whose coefficients are in other units than this book's.</summary>
    public void RequireScales(string[] scales)
    {
        if (_fittedScales is not { } fitted)
        {
            return;
        }

        if (fitted.Length != Count)
        {
            throw CredibilityException.Usage(
                $"{GivenParameter.InFile(ScalesKey)} needs an entry for each covariate ({List(Names)}).");
        }

        for (int j = 0; j < Count; j++)
        {
            if (fitted[j] != scales[j])
            {
                string cure = fitted[j] switch
                {
                    NumberScale => "Give the column as numbers",
                    DateScale => "Give the column as dates, and not as --period",
                    _ => $"Give the column as dates, with --period {Names[j]} --period-unit {fitted[j]}",
                };
                throw CredibilityException.Usage($"The file of --parameters was fitted with '{Names[j]}' on the scale "
                    + $"'{fitted[j]}', but here it is on the scale '{scales[j]}'. {cure}, or fit afresh.");
            }
        }
    }

    public static string List(IEnumerable<string> names) => string.Join(", ", names.Select(name => $"'{name}'"));

    private static string[] ReadNames(ModelSettings settings)
    {
        if (settings.Options.Has(Option))
        {
            return [.. settings.Options.List(Option).Select(name => name.Trim())];
        }

        return settings.Period is { } period ? [period.Trim()] : [];
    }

    private string ScaleOf(int covariate, Book book)
    {
        if (covariate == Period && book.Periods is { } periods)
        {
            return ScaleOf(periods);
        }

        return book.DatedExtras.Contains(covariate) ? DateScale : NumberScale;
    }

    private static string ScaleOf(Periods periods) => (periods.Scale, periods.Months) switch
    {
        (PeriodScale.Numbers, _) => NumberScale,
        (PeriodScale.Days, _) => "day",
        (_, 12) => "year",
        (_, 6) => "half",
        (_, 3) => "quarter",
        _ => "month",
    };

    private void Check(string measure)
    {
        if (Count >= MaxCoefficients)
        {
            throw CredibilityException.Usage($"A regression has at most {MaxCoefficients} coefficients, the intercept among "
                + $"them, so {Option} takes up to {MaxCoefficients - 1} columns, not {Count}.");
        }

        for (int j = 0; j < Count; j++)
        {
            string name = Names[j];
            if (Rows.ExtraNamed(name) != j)
            {
                throw CredibilityException.Usage($"{Option} names '{name}' twice.");
            }

            if (name.Equals(Intercept, StringComparison.OrdinalIgnoreCase))
            {
                throw CredibilityException.Usage(
                    $"The intercept is always added, so no covariate can be called '{name}'. Leave it out, or rename it.");
            }

            if (name.Equals(measure, StringComparison.OrdinalIgnoreCase))
            {
                throw CredibilityException.Usage($"'{name}' is what the model predicts, so it cannot be a covariate as well.");
            }
        }
    }
}
