using System.Runtime.CompilerServices;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;
using Credibility.IO.Tables;
using Credibility.IO.Text;
using Credibility.Pipeline;
using Credibility.Pipeline.Memory;

namespace Credibility.Batch.Predicting;

/// <summary>Completes the figures of a batch's risks: it prices the new ones, and moves all to their own covariates.</summary>
internal sealed class RiskPricer : IDisposable
{
    private static readonly Remark s_blankKey = new((rows, allRows, first) => new Finding(
        RunCodes.PredictBlankKey,
        $"A key is blank in {Remark.Share(rows, allRows)}, first {first}. They are priced as new risks, without any experience "
        + "of their own. Fill the keys in, unless those are new business."));

    private static readonly Remark s_negative = new((rows, allRows, first) => new Finding(
        RunCodes.NegativePremiums,
        $"The premium is below 0 in {Remark.Share(rows, allRows)} that the run did not rate as they are, first {first}. "
        + "Rate the book with --floor, or price those rows by other means."));

    private readonly RatedRun _run;
    private readonly Pricing _pricing;
    private readonly IReadOnlyList<ListKey> _levels;
    private readonly Matches _matches;
    private readonly Covariate[] _covariates;
    private readonly Loadings _loadings;
    private readonly Lazy<GroupValues>? _siblings;
    private readonly FigureTable? _groups;
    private readonly KeySpellings[] _spellings;
    private readonly int _modelWidth, _limited;

    public RiskPricer(
        RatedRun run, RiskList list, IReadOnlyList<ListKey> levels, Matches matches, MemoryAccount memory, Workers workers)
    {
        (_run, _pricing, _levels, _matches) = (run, run.Pricing, levels, matches);
        _covariates = [.. _pricing.Covariates.Select(wanted => new Covariate(wanted, "a covariate of the results", list))];
        _loadings = new Loadings(run, levels, workers);
        string?[] columns = _pricing.Columns;
        _modelWidth = columns.Length;
        _limited = Array.IndexOf(columns, run.Shape.Find(ColumnRole.Premium)?.Name ?? "");
        int written = _pricing.HasFullMse ? columns.Length : _pricing.Premiums.Count * Pricing.FiguresPerPremium;
        RiskColumns = _covariates.Length > 0 ? [.. columns, _loadings.PreviousColumn] : columns[..written];
        if (_pricing.SiblingColumn is { } shared)
        {
            ListKey[] parents = [.. levels.SkipLast(1)];
            _siblings = new(() => new GroupValues(new NodeScan(run.Premiums!, parents, [shared], workers), parents));
        }

        _groups = run.Groups is null ? null : new NodeScan(run.Groups, levels, columns, workers).Load(memory, "groups");
        _spellings = run.Groups is null ? [] : [.. levels.SkipLast(1).Select(key => new KeySpellings(run.Groups, key, workers))];
    }

    /// <summary>
    /// What it needs of a risk that was rated. With covariates, the previous premium follows the model's figures.
    /// </summary>
    public string?[] RiskColumns { get; }

    /// <summary>The room that a risk's figures need.</summary>
    public int Width => Math.Max(_modelWidth, RiskColumns.Length);

    /// <param name="batch">Has the figures of the risks that were rated.</param>
    [MethodImpl(Simd.Hot)]
    public void Complete(PricedBatch batch)
    {
        KeyColumn[] keys = [.. _levels.Select(level => batch[level])];
        double[]?[] columns = Array.ConvertAll(_covariates, covariate => covariate.Read(batch));
        double[] covariates = new double[columns.Length];
        var ancestors = new Ancestors(keys.Length, _modelWidth);
        for (int row = 0; row < batch.Rows; row++)
        {
            bool isRated = batch.Matched[row] == _matches.Rated;
            if (isRated && columns.Length == 0)
            {
                continue;
            }

            Span<double> figures = batch.FiguresOf(row)[.._modelWidth];
            if (!isRated)
            {
                PriceNew(batch, keys, row, ancestors, figures);
            }

            for (int column = 0; column < columns.Length; column++)
            {
                covariates[column] = columns[column]?[row] ?? double.NaN;
            }

            bool hasMoved = columns.Length > 0 && _pricing.Move(covariates, isRated, figures);
            if (hasMoved || !isRated)
            {
                Adjust(batch, row, previous: isRated ? batch.FiguresOf(row)[_modelWidth] : double.NaN);
            }
        }
    }

    public void Dispose() => _groups?.Dispose();

    private void PriceNew(PricedBatch batch, KeyColumn[] keys, int row, Ancestors ancestors, Span<double> figures)
    {
        if (_pricing.WhyNoNewRisks is { } reason)
        {
            throw CredibilityException.Input($"{_run.Folder} lacks the risk {Name(keys, row)} of {batch.Place(row)}. {reason}");
        }

        for (int level = 0; level < keys.Length; level++)
        {
            if (keys[level].Keys[row].IsMissing)
            {
                if (batch.Remarks.Count(s_blankKey))
                {
                    batch.Remarks.Describe(s_blankKey, $"'{_levels[level].Name}' in {batch.Place(row)}");
                }

                break;
            }
        }

        Lineage.Find(_groups, keys, row, _run.IsCrossed, ancestors);
        for (int level = 0; level < _spellings.Length; level++)
        {
            // Integers that lack their zeros draw a finding on the key's type.
            if (!ancestors.IsKnown[level] && _levels[level].Type == KeyType.Text)
            {
                _spellings[level].Check(batch, row);
            }
        }

        ancestors.OfSiblings = _siblings?.Value.Of(batch, row) ?? double.NaN;
        batch.Matched[row] = _matches.Of(ancestors);
        _pricing.PriceNew(ancestors, figures);
        if (_pricing.HasFullMse)
        {
            figures[^1] = _pricing.FullMseOfNew(ancestors);
        }
    }

    private void Adjust(PricedBatch batch, int row, double previous)
    {
        if (_limited < 0)
        {
            return;
        }

        ref double premium = ref batch.FiguresOf(row)[_limited];
        premium = _loadings.Apply(premium, previous, batch, row);
        if (premium < 0 && batch.Remarks.Count(s_negative))
        {
            batch.Remarks.Describe(s_negative, $"{premium:G4} in {batch.Place(row)}");
        }
    }

    private string Name(KeyColumn[] keys, int row) =>
        $"'{string.Join(", ", _levels.Select((level, place) => KeyText.ToString(keys[place].Keys[row], level.Type)))}'";
}
