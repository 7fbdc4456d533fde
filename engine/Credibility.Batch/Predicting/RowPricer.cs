using System.Runtime.CompilerServices;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;
using Credibility.Pipeline.Memory;

namespace Credibility.Batch.Predicting;

/// <summary>A row's premium: its risk's, times the factors of any further chains, times its tariff.</summary>
internal sealed class RowPricer : IDisposable
{
    private readonly List<IDisposable> _owned = [];
    private readonly List<ChainPricer> _chains = [];
    private readonly TariffPricer _tariff;
    private readonly MeasureTariffs _measureTariffs;

    public RowPricer(
        RatedRun run, RiskList list, IReadOnlyList<ListKey> levels, Matches matches, MemoryAccount memory, Workers workers)
    {
        try
        {
            _owned.Add(_tariff = new TariffPricer(run, list, workers));
            _measureTariffs = new MeasureTariffs(run, list);
            _owned.Add(Risks = new RiskPricer(run, list, levels, matches, memory, workers));
            for (int chain = 0; chain < run.Tariff?.Chains.Count; chain++)
            {
                _chains.Add(new ChainPricer(run, chain, list, memory, workers));
                _owned.Add(_chains[^1]);
            }
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public RiskPricer Risks { get; }

    /// <param name="batch">Has the figures of the risks that were rated.</param>
    /// <exception cref="CredibilityException">A row cannot be priced.</exception>
    public void Price(PricedBatch batch)
    {
        _tariff.Fill(batch);
        Risks.Complete(batch);
        for (int premium = 0; premium < batch.Factors.Length; premium++)
        {
            Spread(batch, premium);
        }

        _chains.ForEach(chain => chain.Apply(batch));
        for (int premium = 0; premium < batch.Factors.Length; premium++)
        {
            Scale(batch, premium);
        }

        _measureTariffs.Apply(batch);
    }

    public void Dispose() => _owned.ForEach(part => part.Dispose());

    [MethodImpl(Simd.Hot)]
    private static void Spread(PricedBatch batch, int premium)
    {
        double[] factors = batch.Factors[premium], errors = batch.Errors[premium];
        int first = premium * Pricing.FiguresPerPremium;
        for (int row = 0; row < batch.Rows; row++)
        {
            Span<double> figures = batch.FiguresOf(row);
            factors[row] = figures[first + Pricing.Premium];
            errors[row] = figures[first + Pricing.Mse];
        }
    }

    [MethodImpl(Simd.Hot)]
    private static void Scale(PricedBatch batch, int premium)
    {
        double[] tariffs = batch.Tariffs, factors = batch.Factors[premium];
        double[] premiums = batch.Premiums[premium], errors = batch.Errors[premium];
        for (int row = 0; row < batch.Rows; row++)
        {
            premiums[row] = tariffs[row] * factors[row];
            errors[row] *= tariffs[row] * tariffs[row];
            if (!double.IsFinite(premiums[row]))
            {
                throw CredibilityException.Input($"The premium of {batch.Place(row)} is no finite number. Look for placeholder "
                    + "values in the row. If it has none, the results lack a figure, so rate the book again with this release.");
            }
        }
    }
}
