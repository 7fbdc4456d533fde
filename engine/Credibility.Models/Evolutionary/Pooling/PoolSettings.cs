using System.Text.Json.Nodes;
using Credibility.Core.Contracts;
using Credibility.Models.Evolutionary.StateSpace;
using Credibility.Models.Shared;
using static Credibility.Core.Contracts.Refusals;

namespace Credibility.Models.Evolutionary.Pooling;

/// <summary>What a job gives of the model in which the book and its groups move too.</summary>
internal sealed class PoolSettings
{
    private const string SlopeKey = "book_slope";

    private static readonly OptionSpec s_pool = new(
        "pool", null, "Let the book and its groups move too. --between and --drift then list each level, coarsest first.");

    private static readonly OptionSpec s_bookDrift = new(
        "book-drift", "D|estimate", "Implies --pool: the variance of the lasting change in the whole book each period.");

    private static readonly OptionSpec s_bookShock = new(
        "book-shock", "V|estimate", "Implies --pool: the variance of what hits the whole book in one period only.");

    private static readonly OptionSpec s_bookTrend = new(
        "book-trend", null, "Implies --pool: fit a straight trend that all risks share, and carry it forward.");

    public PoolSettings(ModelSettings settings)
    {
        Period = EvolutionarySettings.PeriodOf(settings);
        (Levels, TariffPower) = (settings.Levels, Tariff.PowerOf(settings));
        GivenParameter.RequireAnyInFile(settings, [.. Shared, .. Options]);
        RefuseOtherForms(settings);
        GivenParameter? within = GivenParameter.Find(settings, StructuralParameters.Within);
        Poisson = within?.Is(StructuralParameters.PoissonWord) == true;
        Given = new double?[Variances.Count(Levels.Count)];
        Given[Variances.Within] = Poisson ? null : within?.Variance();
        Given[Variances.BookDrift] = GivenParameter.Find(settings, s_bookDrift)?.Variance();
        Given[Variances.BookShock] = GivenParameter.Find(settings, s_bookShock)?.Variance();
        double?[] between = ForEachLevel(settings, EvolutionarySettings.Between);
        double?[] drift = ForEachLevel(settings, EvolutionarySettings.Drift);
        for (int level = 0; level < Levels.Count; level++)
        {
            Given[Variances.Between(level)] = between[level];
            Given[Variances.Drift(level)] = drift[level];
        }

        HasTrend = IsOn(settings, s_bookTrend);
        double? mean = GivenParameter.Find(settings, StructuralParameters.Mean)?.Number(), slope = null;

        // The file's slope and origin belong to its mean, and go when an option replaces that.
        if (mean is not null && !settings.Options.Has(StructuralParameters.Mean))
        {
            slope = GivenParameter.FromFile(SlopeKey, settings.Parameters?[SlopeKey])?.Number();
            Origin = GivenPoint.FromFile(Calendar.OriginKey, settings.Parameters?[Calendar.OriginKey], settings);
        }

        Line = new BookLine(mean, HasTrend ? slope : 0);
        FrozenPeriod = PeriodLength.Read(settings);
        StructuralParameters.CheckPoisson(Poisson, TariffPower, mean);
    }

    /// <summary>Those that the other forms do not have.</summary>
    public static IReadOnlyList<OptionSpec> Options { get; } = [s_pool, s_bookDrift, s_bookShock, s_bookTrend];

    public IReadOnlyList<string> Levels { get; }

    /// <summary>The column of <c>--period</c>.</summary>
    public string Period { get; }

    public double? TariffPower { get; }

    /// <summary>By <see cref="Variances"/>. Null stands for one to estimate.</summary>
    public double?[] Given { get; }

    public bool Poisson { get; }

    public bool HasTrend { get; }

    public BookLine Line { get; }

    /// <summary>The period in which the walks of the file of parameters began.</summary>
    public GivenPoint? Origin { get; }

    public PeriodLength? FrozenPeriod { get; }

    private static OptionSpec[] Shared =>
        [StructuralParameters.Mean, StructuralParameters.Within, EvolutionarySettings.Between, EvolutionarySettings.Drift];

    public static bool IsAskedFor(ModelSettings settings) =>
        Options.Any(option => option.Value is null ? IsOn(settings, option) : GivenParameter.Find(settings, option) is not null);

    /// <summary>Whether a run's parameters are of this form.</summary>
    public static bool Wrote(JsonObject parameters) => parameters.ContainsKey(s_pool.Name);

    /// <summary>The option that gives a variance, for messages.</summary>
    public string OptionOf(int variance)
    {
        int level = (variance - Variances.Between(0)) / 2;
        return variance switch
        {
            Variances.Within => $"{StructuralParameters.Within}",
            Variances.BookDrift => $"{s_bookDrift}",
            Variances.BookShock => $"{s_bookShock}",
            _ when variance == Variances.Between(level) => $"{EvolutionarySettings.Between} for '{Levels[level]}'",
            _ => $"{EvolutionarySettings.Drift} for '{Levels[level]}'",
        };
    }

    /// <summary>The entries of <c>parameters.json</c> that this reads back.</summary>
    public JsonObject Write(double[] variances, BookPath book, JsonNode origin)
    {
        IEnumerable<Walk> walks = Levels.Select((_, level) => Variances.WalkOf(variances, level));
        var parameters = new JsonObject
        {
            [s_pool.Name] = true,
            ["mean"] = book.Mean,
            [Calendar.OriginKey] = origin,
            ["within"] = variances[Variances.Within],
            ["between"] = JsonList.Of(walks.Select(walk => walk.Between)),
            ["drift"] = JsonList.Of(walks.Select(walk => walk.Drift)),
            [GivenParameter.KeyOf(s_bookDrift)] = variances[Variances.BookDrift],
            [GivenParameter.KeyOf(s_bookShock)] = variances[Variances.BookShock],
            [GivenParameter.KeyOf(s_bookTrend)] = HasTrend,
        };
        if (HasTrend)
        {
            parameters[SlopeKey] = book.Slope;
        }

        Tariff.Write(parameters, TariffPower);
        return parameters;
    }

    private static bool IsOn(ModelSettings settings, OptionSpec option) =>
        GivenParameter.Find(settings, option)?.Choice(["false", "true"]) == 1;

    private static void RefuseOtherForms(ModelSettings settings)
    {
        const string Why = "does not go with --pool, in which every level is a random walk";
        foreach (OptionSpec option in EvolutionarySettings.Options.Concat(StateSpaceSettings.Options).Except(Shared))
        {
            GivenParameter? given = settings.Options.Has(option)
                ? new GivenParameter($"{option}", settings.Options.List(option)[0])
                : GivenParameter.Find(settings, option);
            bool isWalk = option == EvolutionarySettings.Persistence && given?.IsNumber() == true && given.GivenNumber() == 1;
            string cure = option == SlopeSettings.Option ? $"For a common trend, use {s_bookTrend}" : "Leave it out";
            Refuse(given is not null && !isWalk, $"{given?.Source} {Why}. {cure}.");
        }

        Refuse(StateSpaceSettings.IsAskedFor(settings), $"A file of --parameters with matrices {Why}. Leave out one of them.");
    }

    private double?[] ForEachLevel(ModelSettings settings, OptionSpec option)
    {
        (GivenParameter?[]? ofOption, GivenParameter?[]? ofFile) = StructuralParameters.Lists(settings, option);
        GivenParameter?[]? entries = ofOption ?? ofFile;
        if (entries is null || (entries is [{ } only] && only.Is(GivenParameter.EstimateWord)))
        {
            return new double?[Levels.Count];
        }

        Refuse(
            entries.Length != Levels.Count,
            $"With {s_pool}, {(ofOption is null ? GivenParameter.InFile(option.Name) : option)} needs a variance for each level, "
            + $"coarsest first ({string.Join(", ", Levels)}), but has {entries.Length}. Write 'estimate' to leave one open.");
        return [.. entries.Select((entry, level) => (entry ?? ofFile?.ElementAtOrDefault(level))?.Variance())];
    }
}
