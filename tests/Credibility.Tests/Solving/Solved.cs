using System.Text.Json;
using System.Text.Json.Nodes;
using Credibility.Tests.Support;

namespace Credibility.Tests.Solving;

/// <summary>A run of <c>solve</c> that succeeded, and the JSON that it wrote.</summary>
internal sealed record Solved(ToolRun Run, JsonNode Result)
{
    public double[] this[string key] => Result[key].Deserialize<double[]>()!;

    public static Solved Sample(string name) => Text(File.ReadAllText(Tool.Sample(name)));

    public static Solved Text(string problem)
    {
        using var scratch = new Scratch();
        ToolRun run = Tool.Run("solve", scratch.Write("problem.json", problem), "--out", scratch["result.json"]).Succeeded();
        return new(run, JsonNode.Parse(File.ReadAllText(scratch["result.json"]))!);
    }

    public static void Refused(string problem, int exitCode, params string[] phrases)
    {
        using var scratch = new Scratch();
        Tool.Run("solve", scratch.Write("problem.json", problem), "--out", scratch["result.json"]).Failed(exitCode, phrases);
        Assert.False(File.Exists(scratch["result.json"]));
    }

    /// <summary>A sample with some entries replaced, or removed by a null.</summary>
    public static string Changed(string sample, string changes)
    {
        JsonObject problem = JsonNode.Parse(File.ReadAllText(Tool.Sample(sample)))!.AsObject();
        foreach ((string key, JsonNode? value) in JsonNode.Parse(changes)!.AsObject())
        {
            problem.Remove(key);
            if (value is not null)
            {
                problem[key] = value.DeepClone();
            }
        }

        return problem.ToJsonString();
    }

    public double[][] Rows(string key) => Result[key].Deserialize<double[][]>()!;
}
