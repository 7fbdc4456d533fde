using Credibility.Core.Contracts;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;

namespace Credibility.Pipeline.Results;

/// <summary>
/// The weight and the mean of all of each risk's rows. Totals rest on these, since a model's own columns may hold only the rows
/// that it rates on, or weigh them in its own way. For one thread.
/// </summary>
internal sealed class RiskExperience(IModel model) : IDisposable
{
    private readonly NodeMap? _map = model.Experience;
    private ColumnBuffer? _buffer;
    private Columns _columns;

    /// <summary>The number of measures whose experience the premiums can be set beside.</summary>
    public static int Measures(IModel model) => model switch
    {
        { WhyNotBacktested: not null } => 0,
        { Experience: { } weightsAndMeans } => weightsAndMeans.Outputs / 2,
        _ => model.Results.Balances.Count,
    };

    /// <summary>Turns to a block of risks, with their results.</summary>
    public void Read(Block block, Columns results)
    {
        _columns = results;
        if (_map is null)
        {
            return;
        }

        if (_buffer is null || _buffer.All.Rows < results.Rows)
        {
            _buffer = new ColumnBuffer(_map.Outputs, results.Rows);
        }

        _columns = _buffer.First(results.Rows);
        _map.Apply(block.Statistics, default, _columns);
    }

    /// <param name="measure">Counted from 0.</param>
    public Span<double> Weights(int measure = 0) => _columns[_map is null ? WeightColumn(measure) : 2 * measure];

    /// <summary>A risk without weight may have no number here.</summary>
    public Span<double> Means(int measure) => _columns[_map is null ? model.Results.Balances[measure].Mean : (2 * measure) + 1];

    public void Dispose() => _buffer?.Dispose();

    private int WeightColumn(int measure) =>
        model.Results.Balances.Count > 0 ? model.Results.Balances[measure].Weight : model.Results.Place(ColumnRole.Weight);
}
