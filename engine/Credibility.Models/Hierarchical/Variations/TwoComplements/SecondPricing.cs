using Credibility.Core.Contracts;

namespace Credibility.Models.Hierarchical.Variations.TwoComplements;

/// <summary>A new risk has its nearest ancestor's premium, moved by its second estimate if the list has one.</summary>
internal sealed class SecondPricing : Pricing
{
    /// <summary>A new risk keeps in the place of its z the variance that a second estimate would take off its mse.</summary>
    private const int Estimate = FiguresPerPremium, Explained = Estimate + 1;

    private readonly double[] _left, _explained, _collective;
    private readonly double _share;

    public SecondPricing(StoredRun run)
        : base(run)
    {
        _share = run.Number(SecondSettings.ShareKey);
        _left = FromEachLevelDown(run.Variances("between"));
        _explained = FromEachLevelDown([.. run.Variances(SecondSettings.SpreadKey).Select(spread => _share * _share * spread)]);
        double mse = run.Collective.GetValueOrDefault(VariedModel.CollectiveMse, double.NaN);
        _collective = [run.Top[ColumnRole.Complement], mse, run.Number(SecondSettings.CentreKey)];
        Covariates = [new($"{run.Parameters[SecondSettings.ColumnKey]}") { IsOptional = true, MayBeBlank = true }];
    }

    public override IReadOnlyList<string> Further => [SecondStep.EstimateColumn, SecondStep.ZColumn];

    public override IReadOnlyList<PricingCovariate> Covariates { get; }

    public override void PriceNew(Ancestors ancestors, Span<double> figures)
    {
        (ancestors.Count == 0 ? _collective : ancestors.Nearest).CopyTo(figures);
        figures[Estimate] = _collective[Estimate];
        for (int level = 0; level < ancestors.Count; level++)
        {
            // A group without a second estimate was rated as if it had its parent's.
            if (!double.IsNaN(ancestors[level][Estimate]))
            {
                figures[Estimate] = ancestors[level][Estimate];
            }
        }

        figures[Explained] = _explained[ancestors.Count];
        figures[Mse] += _left[ancestors.Count] + figures[Explained];
    }

    public override bool Move(ReadOnlySpan<double> covariates, bool isRated, Span<double> figures)
    {
        if (isRated || double.IsNaN(covariates[0]))
        {
            return false;
        }

        figures[Premium] += _share * (covariates[0] - figures[Estimate]);
        figures[Mse] -= figures[Explained];
        return true;
    }
}
