using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Text;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;
using Credibility.IO.Tables;
using Credibility.Pipeline.Inputs;

namespace Credibility.Batch.Predicting;

/// <summary>The columns of the table of prices, and where each lies in a batch.</summary>
internal sealed class QuoteColumns : IDisposable
{
    private readonly List<Column> _columns = [];
    private readonly TextArena _arena = new();
    private readonly Key[] _matchNames;
    private readonly bool _isForWorkbook;

    public QuoteColumns(Predictor predictor, IReadOnlyList<string> kept, bool isForWorkbook)
    {
        _isForWorkbook = isForWorkbook;
        Matches matches = predictor.Matches;
        bool hasLevels = predictor.Levels.Count > 0;
        _matchNames = [.. Enumerable.Range(0, hasLevels ? matches.Rated + 1 : 1)
            .Select(code => Key.FromText(Encoding.UTF8.GetBytes(matches.Name(code)), _arena))];
        AddPrices(predictor);

        // The list's own columns come first, and give way where a name is taken.
        Column[] prices = [.. _columns];
        HashSet<string> taken = new(prices.Select(column => column.Name), StringComparer.OrdinalIgnoreCase);
        _columns.Clear();
        foreach (ListKey level in predictor.Levels)
        {
            AddKey(Free(level.Name, "key_", taken), level, isRepetitive: level != predictor.Levels[^1]);
        }

        IEnumerable<string> levels = predictor.Levels.Select(level => level.Name.Trim());
        foreach (string name in kept.Select(name => name.Trim()).Except(levels, StringComparer.OrdinalIgnoreCase))
        {
            AddKept(Free(name, "input_", taken), new JobColumn(name, PredictOptions.Keep.ToString()), predictor.List);
        }

        _columns.AddRange(prices);
    }

    private delegate void Fill<T>(PricedBatch batch, Span<T> values);

    /// <summary>Buffers for so many rows.</summary>
    public OutputColumn[] Create(int rows) => [.. _columns.Select(column => column.Create(rows))];

    /// <summary>Long keys stay valid as long as the batch's do.</summary>
    public void Copy(PricedBatch batch, OutputColumn[] buffers)
    {
        foreach ((Column column, OutputColumn buffer) in _columns.Zip(buffers))
        {
            column.Copy(batch, buffer);
        }
    }

    public void Dispose() => _arena.Dispose();

    private static string Free(string name, string prefix, HashSet<string> taken)
    {
        while (!taken.Add(name))
        {
            name = prefix + name;
        }

        return name;
    }

    private static string Suffixed(string name, ResultColumn premium) => premium.Of.Length == 0 ? name : $"{name}_{premium.Of}";

    /// <summary>A blank weight leaves the product blank.</summary>
    private static void Expect(PricedBatch batch, ListNumber weight, int premium, Span<double> expected)
    {
        NumberColumn weights = batch[weight];
        if (weights.Unreadable.Count > 0)
        {
            throw batch.Unusable(weight, weights.Unreadable.Keys.Min(), "a weight or a blank");
        }

        TensorPrimitives.Multiply(weights.Values.AsSpan(0, batch.Rows), batch.Premiums[premium].AsSpan(0, batch.Rows), expected);
    }

    /// <summary>Turns one of the figures, the squared error of a factor, into that of the premium.</summary>
    private static void ScaleError(PricedBatch batch, int figure, Span<double> errors)
    {
        for (int row = 0; row < batch.Rows; row++)
        {
            errors[row] = batch.FiguresOf(row)[figure] * batch.Tariffs[row] * batch.Tariffs[row];
        }
    }

    private void AddPrices(Predictor predictor)
    {
        RatedRun run = predictor.Results;
        (int Place, ResultColumn Column)[] premiums = [.. run.Pricing.Premiums.Index()];
        bool hasOwnTariffs = run.MeasureTariffs.Length > 0;
        if (run.HasTariff && !hasOwnTariffs)
        {
            AddNumber("tariff", batch => batch.Tariffs, isOptional: false);
        }

        foreach ((int place, ResultColumn premium) in premiums)
        {
            if (hasOwnTariffs)
            {
                ListNumber tariff = predictor.List.Number(new JobColumn(run.MeasureTariffs[place], "the --prior of the results"));
                AddNumber(Suffixed("tariff", premium), batch => batch[tariff].Values, isOptional: true);
            }

            if (run.HasTariff)
            {
                AddNumber(Suffixed("factor", premium), batch => batch.Factors[place], isOptional: false);
            }

            AddNumber(premium.Name, batch => batch.Premiums[place], isOptional: hasOwnTariffs);
            AddNumber(Suffixed("mse", premium), batch => batch.Errors[place], isOptional: true);
        }

        if (run.Pricing.HasFullMse)
        {
            int figure = run.Pricing.Columns.Length - 1;
            AddNumber("full_mse", (batch, values) => ScaleError(batch, figure, values), isOptional: true);
        }

        AddKey("matched", KeyType.Text, NameMatches, isRepetitive: true);
        foreach ((int place, ResultColumn premium) in premiums)
        {
            if (predictor.List.Weight(run.Weights, place) is { } weight)
            {
                AddNumber(
                    Suffixed("expected", premium), (batch, values) => Expect(batch, weight, place, values), isOptional: true);
            }
        }
    }

    /// <summary>Floating-point numbers stay such. All else is read as keys are, which keeps its spelling.</summary>
    private void AddKept(string name, JobColumn column, RiskList list)
    {
        if (list.Describe(column).All(own => own is { KeyKind: KeyKind.Number, Type: "double" or "float" }))
        {
            ListNumber number = list.Number(column);
            AddNumber(name, batch => batch[number].Values, isOptional: true);
        }
        else if (_isForWorkbook && list.Describe(column).All(own => own is { KeyKind: KeyKind.Number } or { Type: "number" }))
        {
            AddAmounts(name, list.Key(column), list.Number(column));
        }
        else
        {
            AddKey(name, list.Key(column), isRepetitive: false);
        }
    }

    /// <summary>Read both ways, so that a sheet can sum the numbers and still show a value that is none.</summary>
    private void AddAmounts(string name, ListKey key, ListNumber number) => _columns.Add(new(
        name,
        rows => new KeyOutput(name, key.Type, new Key[rows]) { Optional = true, Amounts = new double[rows] },
        (batch, buffer) =>
        {
            var output = (KeyOutput)buffer;
            batch[key].Keys.AsSpan(0, batch.Rows).CopyTo(output.Values);
            batch[number].Values.AsSpan(0, batch.Rows).CopyTo(output.Amounts);
        }));

    [MethodImpl(Simd.Hot)]
    private void NameMatches(PricedBatch batch, Span<Key> names)
    {
        for (int row = 0; row < names.Length; row++)
        {
            names[row] = _matchNames[batch.Matched[row]];
        }
    }

    private void AddKey(string name, ListKey key, bool isRepetitive) =>
        AddKey(name, key.Type, (batch, keys) => batch[key].Keys.AsSpan(0, batch.Rows).CopyTo(keys), isRepetitive);

    private void AddKey(string name, KeyType type, Fill<Key> fill, bool isRepetitive) => _columns.Add(new(
        name,
        rows => new KeyOutput(name, type, new Key[rows]) { Optional = true, Repetitive = isRepetitive },
        (batch, buffer) => fill(batch, ((KeyOutput)buffer).Values.AsSpan(0, batch.Rows))));

    private void AddNumber(string name, Func<PricedBatch, double[]> source, bool isOptional) =>
        AddNumber(name, (batch, values) => source(batch).AsSpan(0, batch.Rows).CopyTo(values), isOptional);

    private void AddNumber(string name, Fill<double> fill, bool isOptional) => _columns.Add(new(
        name,
        rows => new NumberOutput(name, new double[rows]) { Optional = isOptional },
        (batch, buffer) => fill(batch, ((NumberOutput)buffer).Values.AsSpan(0, batch.Rows))));

    private sealed record Column(string Name, Func<int, OutputColumn> Create, Action<PricedBatch, OutputColumn> Copy);
}
