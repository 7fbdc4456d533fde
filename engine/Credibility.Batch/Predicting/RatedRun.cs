using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.IO.Storage;
using Credibility.IO.Tables;
using Credibility.IO.Text;
using Credibility.Pipeline.Inputs;
using Credibility.Pipeline.Jobs;
using Credibility.Pipeline.Previous;

namespace Credibility.Batch.Predicting;

/// <summary>A folder of results, and how its model prices risks from it.</summary>
internal sealed class RatedRun
{
    private const string Operand = "RESULTS", RunName = "run.json", ParametersName = "parameters.json", GroupsName = "groups";
    private const int TopCandidates = 4096;

    private readonly byte[] _runBytes;
    private readonly JsonObject _run;

    /// <exception cref="CredibilityException">The folder has no whole results, or their model prices nothing.</exception>
    public RatedRun(string folder, ModelCatalog models)
    {
        ResultTable.RequireReadable(folder);
        Folder = folder;
        _runBytes = Bytes(RunName);
        _run = Parse(RunName, _runBytes);
        JsonObject parameters = Parse(ParametersName, Bytes(ParametersName));
        ModelDefinition model = models.Find($"{parameters["model"]}") ?? throw CredibilityException.Input(
            $"{StoragePath.Join(folder, ParametersName)} names the model '{parameters["model"]}', which this release "
            + "does not have. Predict with the release that made the results, or rate the book again.");
        Func<StoredRun, Pricing> price = model.Price ?? throw CredibilityException.Usage(
            $"{folder} was rated with --model {model.Name}, which gives no price for a list of risks. "
            + "Read its figures from the table premiums, or rate the book with another model.");

        Levels = [.. (parameters["levels"] as JsonArray ?? []).Select(level => $"{level}")];
        Premiums = Levels.Length == 0 && !model.NeedsLevels ? null : Table("premiums");
        Groups = ResultTable.IsExpected(folder, GroupsName) ? Table(GroupsName) : null;
        Shape = Premiums?.Shape(Levels.Length)
            ?? new([ResultColumn.For(ColumnRole.Premium), ResultColumn.For(ColumnRole.Mse)], []);
        Tariff = TariffJson.Read(parameters);
        MeasureTariffs = [.. (parameters[Core.Contracts.Tariff.ColumnsKey] as JsonArray ?? []).Select(name => $"{name}")];
        Pricing = price(new StoredRun
        {
            Levels = Levels,
            Parameters = parameters,
            Shape = Shape,
            Top = ReadTop(),
            Collective = (_run["collective"] as JsonObject ?? [])
                .ToDictionary(entry => entry.Key, entry => StatedMeans.Number(entry.Value) ?? double.NaN),
            Option = Option,
            ReadDay = text => CalendarText.TryParse(Encoding.UTF8.GetBytes(text), out int day, out _) ? day : null,
        });
    }

    public string Folder { get; }

    public string[] Levels { get; }

    /// <summary>Null if the job had no levels.</summary>
    public ResultTable? Premiums { get; }

    public ResultTable? Groups { get; }

    /// <summary>Of the premiums.</summary>
    public ResultShape Shape { get; }

    public Pricing Pricing { get; }

    public FittedTariff? Tariff { get; }

    /// <summary>The column of the tariff that all premiums share, if there is one.</summary>
    public string? Prior => MeasureTariffs.Length == 0 ? Option(JobOptions.Prior.Name) : null;

    /// <summary>The column of each measure's tariff; empty unless they have one each.</summary>
    public string[] MeasureTariffs { get; }

    /// <summary>The job's weight columns: none, one, or one for each measure.</summary>
    public string[] Weights => Option(JobOptions.Weight.Name)?.Split(',') ?? [];

    public bool HasTariff => Tariff is not null || Prior is not null || MeasureTariffs.Length > 0;

    /// <summary>Whether the levels cut across one another, where otherwise they nest.</summary>
    public bool IsCrossed => _run.ContainsKey("unseen_cells");

    /// <summary>The rows of the premiums.</summary>
    public long Rated => (long)(Number(_run["risks"]) + Number(_run["unseen_cells"]));

    /// <summary>What the loading and the limits did; null if the job had neither.</summary>
    public JsonObject? Limits => _run["limits"] as JsonObject;

    /// <summary>An option of the job as it was spelt; null if the job did not have it.</summary>
    public string? Option(string name) => (_run["job"] as JsonObject)?[name]?.ToString();

    public ResultTable Table(string name) => new(Folder, Operand, name);

    /// <exception cref="CredibilityException">
    /// Another run has published its results there since the folder was opened.
    /// </exception>
    public void RequireUnchanged()
    {
        if (!Bytes(RunName).AsSpan().SequenceEqual(_runBytes))
        {
            throw CredibilityException.Input($"{Folder} was replaced while it was being read. Run the command again.");
        }
    }

    private static double Number(JsonNode? node) => StatedMeans.Number(node) ?? 0;

    private byte[] Bytes(string name) => Storages.IsFile(StoragePath.Join(Folder, name))
        ? Storages.ReadAll(StoragePath.Join(Folder, name))
        : throw CredibilityException.Usage($"{Folder} has no {name}. Name first a folder that a run wrote with --out.");

    private JsonObject Parse(string name, byte[] text)
    {
        try
        {
            return JsonNode.Parse(text) as JsonObject ?? [];
        }
        catch (JsonException error)
        {
            throw CredibilityException.Input(
                $"{StoragePath.Join(Folder, name)} is damaged, so rate the book again: {error.Message}");
        }
    }

    /// <summary>Among the first rows, the node of the top level that has the largest error.</summary>
    private ResultRow ReadTop()
    {
        if ((Groups ?? Premiums) is not { } table)
        {
            return ResultRow.Of();
        }

        ResultColumn[] columns = [.. table.Shape(Levels.Length + (Groups is null ? 0 : 1)).Columns
            .Where(column => column.Role is not (ColumnRole.Limit or ColumnRole.Status))];
        string[] below = Groups is null ? [] : [Levels[1]];
        List<InputSlice> slices = table.Slices(below, [KeyType.Text], [.. columns.Select(column => column.Name)]);
        using var batch = new ColumnBatch(below.Length, columns.Length, TopCandidates);
        foreach (InputSlice slice in slices)
        {
            using ISliceReader reader = slice.File.Table.OpenReader(slice.File.Request);
            reader.Start(slice.Index);
            if (reader.Read(batch))
            {
                int mse = Math.Max(Array.FindIndex(columns, column => column.Role == ColumnRole.Mse), 0);
                int top = Enumerable.Range(0, batch.Rows)
                    .Where(row => row == 0 || below.Length == 0 || batch.Keys[0][row].IsMissing)
                    .MaxBy(row => batch.Numbers[mse].Values[row]);
                return ResultRow.Of([.. columns.Select((column, place) => (column, batch.Numbers[place].Values[top]))]);
            }
        }

        throw CredibilityException.Input($"{Folder} has a table without rows. Rate the book again.");
    }
}
