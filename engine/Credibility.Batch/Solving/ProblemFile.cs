using System.Text.Json;
using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.LinearBayes;
using Credibility.Pipeline.Jobs;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Batch.Solving;

/// <summary>The file that <c>solve</c> reads: moments or a design, and perhaps readings of a calibrated instrument.</summary>
internal sealed record ProblemFile(
    LinearProblem Problem, bool IsHomogeneous, Design? Measurement, IReadOnlyList<Finding> Warnings)
{
    public const int Format = 1;

    private const int MaxMegabytes = 128;

    private static readonly string[] s_sharedKeys = ["names", "prior_mean", "prior_covariance", "observation_names", "observed"];
    private static readonly string[] s_designKeys = ["design", "error_covariance"];
    private static readonly string[] s_momentKeys = ["observation_mean", "observation_covariance", "cross_covariance"];

    public static ProblemFile Read(string path)
    {
        JsonObject json = Parse(path);
        List<Finding> warnings = [];
        var file = new ProblemEntries(path, json, warnings);
        if (!(json["format"] is JsonValue format && format.TryGetValue(out double number) && number == Format))
        {
            throw file.Fault(json["format"] switch
            {
                null => $"\"format\" is missing. Add \"format\": {Format}.",
                JsonValue value when value.TryGetValue(out double later) && later > Format =>
                    $"\"format\" is {value.ToJsonString()}, and this version reads only {Format}. Use a newer credibility.",
                var other => $"\"format\" is {other.ToJsonString()}. Make it the number {Format}, without quotes.",
            });
        }

        file.AllowOnly(["format", "homogeneous", .. s_sharedKeys, .. s_designKeys, .. s_momentKeys, "measurement"]);
        bool isDesign = s_designKeys.Any(file.Has);
        if (isDesign == s_momentKeys.Any(file.Has))
        {
            throw file.Fault($"give either a design ({string.Join(", ", s_designKeys)}) or moments "
                + $"({string.Join(", ", s_momentKeys)}). This file has keys of {(isDesign ? "both" : "neither")}.");
        }

        LinearProblem problem = isDesign ? LinearProblem.FromDesign(ReadDesign(file)) : ReadMoments(file);
        Design? measurement = file.Has("measurement") ? ReadMeasurement(file, problem) : null;
        return new(problem, file.Switch("homogeneous"), measurement, warnings);
    }

    private static Design ReadDesign(ProblemEntries file)
    {
        Vector<double> mean = file.Numbers("prior_mean"), observed = file.Numbers("observed");
        Extent unknowns = new(mean.Count, "prior_mean"), observations = new(observed.Count, "observed");
        return new(
            new(file.Names("names", unknowns, "x"), mean, Root("prior_covariance", unknowns)),
            file.Rows("design", observations, unknowns),
            Root("error_covariance", observations),
            file.Names("observation_names", observations, "y"),
            observed);

        Matrix<double> Root(string key, Extent extent) => file.Root(key, file.Covariance(key, extent));
    }

    private static LinearProblem ReadMoments(ProblemEntries file)
    {
        Vector<double> mean = file.Numbers("prior_mean"), observed = file.Numbers("observed");
        Extent unknowns = new(mean.Count, "prior_mean"), observations = new(observed.Count, "observed");
        Matrix<double> prior = Checked("prior_covariance", unknowns), variance = Checked("observation_covariance", observations);
        Matrix<double> cross = file.Rows("cross_covariance", unknowns, observations);
        return LinearProblem.FromMoments(
            [.. file.Names("names", unknowns, "x"), .. file.Names("observation_names", observations, "y")],
            Vector<double>.Build.Dense([.. mean, .. file.Numbers("observation_mean", observations)]),
            file.Root("cross_covariance", prior.Append(cross).Stack(cross.Transpose().Append(variance))),
            observed);

        // Each block alone first, so that the right key is blamed.
        Matrix<double> Checked(string key, Extent extent)
        {
            Matrix<double> covariance = file.Covariance(key, extent);
            _ = file.Root(key, covariance);
            return covariance;
        }
    }

    private static Design ReadMeasurement(ProblemEntries file, LinearProblem calibration)
    {
        if (calibration.Unknowns.Mean.Count != 2)
        {
            throw file.Fault("\"measurement\" needs an instrument with two coefficients. "
                + "Give the outer \"prior_mean\" two numbers: the intercept, then the slope.");
        }

        ProblemEntries section = file.Section("measurement");
        section.AllowOnly([.. s_sharedKeys, .. s_designKeys]);
        return ReadDesign(section);
    }

    private static JsonObject Parse(string path)
    {
        if (!File.Exists(path))
        {
            throw CredibilityException.Input(
                $"{path}: there is no such file. solve takes a JSON file, as in docs/models/solve.md.");
        }

        try
        {
            JsonDocumentOptions options = new()
            {
                AllowDuplicateProperties = false,
                AllowTrailingCommas = true,
                CommentHandling = JsonCommentHandling.Skip,
            };
            JsonObject file = JsonNode.Parse(SmallFile.Read(path, "solve", MaxMegabytes), documentOptions: options) as JsonObject
                ?? throw CredibilityException.Input($"{path} must hold a JSON object that starts {{ \"format\": {Format}, ...");

            // Text is decoded only when it is used, so half of a surrogate pair would otherwise fail somewhere else.
            _ = file.ToJsonString();
            return file;
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            // The parser's own message counts lines from 0.
            string line = error is JsonException { LineNumber: { } index } ? $" at line {index + 1}" : "";
            throw CredibilityException.Input($"{path} is not valid JSON{line}. {error.Message.Split(" LineNumber:")[0]}");
        }
    }
}
