using System.Text.Json;
using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.LinearBayes;
using Credibility.IO;
using Credibility.IO.Publishing;
using Credibility.IO.Storage;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Batch.Solving;

/// <summary>A problem's file, solved. <c>Measurement</c> is the second stage of a calibration.</summary>
internal sealed record Solution(LinearEstimate Estimate, LinearEstimate? Measurement, IReadOnlyList<Finding> Warnings)
{
    /// <summary>Solves the file, and writes the result if there is a destination.</summary>
    public static Solution Of(string path, string? destination, CancellationToken cancellation)
    {
        if (destination is not null)
        {
            CheckDestination(path, destination);
        }

        ProblemFile file = ProblemFile.Read(path);
        LinearEstimate estimate = Solve(path, file.Problem, file.IsHomogeneous);
        LinearEstimate? measurement = file.Measurement is { } readings
            ? Solve($"{path}, in \"measurement\"", Calibration.Measure(estimate, readings), homogeneous: false)
            : null;
        IEnumerable<Finding> ofMeasurement = (measurement?.Warnings ?? []).Select(each => each.After("In \"measurement\": "));
        var solution = new Solution(estimate, measurement, [.. file.Warnings, .. estimate.Warnings, .. ofMeasurement]);
        if (destination is not null)
        {
            solution.Write(destination);
        }

        return solution;

        LinearEstimate Solve(string place, LinearProblem problem, bool homogeneous)
        {
            try
            {
                return LinearSolver.Solve(problem, homogeneous, cancellation);
            }
            catch (CredibilityException error)
            {
                throw new CredibilityException(error.Failure, $"{place}: {error.Message}", error);
            }
        }
    }

    private static void CheckDestination(string path, string destination)
    {
        if (!destination.EndsWith(".json", StringComparison.OrdinalIgnoreCase) || Directory.Exists(destination))
        {
            throw new DestinationException($"--out {destination} must name a file that ends in .json, such as result.json.");
        }

        if (File.Exists(path) && RealPath.Of(path) == RealPath.Of(destination))
        {
            throw new DestinationException($"--out {destination} is the problem's own file. Name another.");
        }
    }

    private static JsonObject Describe(LinearEstimate estimate) => new()
    {
        ["homogeneous"] = estimate.IsHomogeneous,
        ["names"] = List(estimate.Problem.Unknowns.Names),
        ["estimate"] = List(estimate.Values),
        ["standard_error"] = List(estimate.StandardErrors),
        ["mse"] = Rows(estimate.ErrorCovariance),
        ["observation_names"] = List(estimate.Problem.Observations.Names),
        ["constant"] = List(estimate.Constant),
        ["weights"] = Rows(estimate.Weights),
        ["redundant"] = List(estimate.Redundant),
    };

    private static JsonArray List(IEnumerable<string> texts) => [.. texts.Select(text => (JsonNode)text)];

    private static JsonArray List(Vector<double> numbers) => [.. numbers.Select(number => (JsonNode)number)];

    private static JsonArray Rows(Matrix<double> matrix) => [.. matrix.EnumerateRows().Select(row => (JsonNode)List(row))];

    private void Write(string destination)
    {
        JsonObject result = Describe(Estimate);
        result.Insert(0, "format", ProblemFile.Format);
        if (Measurement is not null)
        {
            result["measurement"] = Describe(Measurement);
        }

        result["warnings"] = List(Warnings.Select(finding => finding.Message));
        result["findings"] = new JsonArray(
            [.. Warnings.Select(finding => new JsonObject { ["code"] = finding.Code, ["message"] = finding.Message })]);
        string text = result.ToJsonString(new JsonSerializerOptions { WriteIndented = true, NewLine = "\n" }) + "\n";
        StagedFile.Write(destination, "solving", temporary => File.WriteAllText(temporary, text));
    }
}
