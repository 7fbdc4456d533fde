using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;
using Credibility.Core.Vectors;
using Credibility.Models.Regression;
using Credibility.Models.Shared;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Models.Evolutionary.StateSpace;

/// <summary>Reads a <see cref="GivenSystem"/>, and checks the shapes of its matrices before any row is read.</summary>
internal sealed class GivenSystemReader(ModelSettings job, Covariates covariates)
{
    private const string StateKey = "state", MeasuresKey = "measures";

    private readonly JsonObject _echo = [];

    /// <summary>The file's entries that only this form has.</summary>
    public static string[] Keys { get; } = [StateKey, "transition", "shock", "design"];

    private bool HasCovariates => covariates.Count > 0;

    public GivenSystem Read()
    {
        IReadOnlyList<string> measures = job.Measures;
        VectorOptions.RequireFittedOn(job, MeasuresKey, measures);
        if (HasCovariates && (measures.Count > 1 || job.Parameters?["design"] is not null))
        {
            throw CredibilityException.Usage(
                $"With {Covariates.Option}, a row's design is 1 and its covariates: give one measure, and no \"design\".");
        }

        string[] names = ReadNames();
        _echo[StateKey] = JsonList.Of(names);
        if (measures.Count > 1)
        {
            _echo[MeasuresKey] = JsonList.Of(measures);
        }

        Matrix<double> identity = Symmetric.Identity(names.Length);
        bool hasDefaultDesign = HasCovariates || measures.Count == names.Length;
        Matrix<double>? defaultDesign = hasDefaultDesign ? identity.SubMatrix(0, measures.Count, 0, names.Length) : null;
        var system = new GivenSystem
        {
            Names = names,
            Measures = measures.Count,
            HasCovariates = HasCovariates,
            Mean = Read("mean", null, given => Shapes.Vector(given, names)),
            Between = Read("between", null, given => Shapes.Variance(given, names)),
            Transition = Read("transition", identity, given => Shapes.Matrix(given, names, names)),
            Shock = Read("shock", null, given => Shapes.Variance(given, names)),
            Design = Read("design", defaultDesign, given => Shapes.Matrix(given, measures, names)),
            Within = Read("within", null, given => Shapes.Variance(given, measures)),
            Spelling = Spelling(),
        };
        if (job.Weights.Count > 1 && system.Within.Values.Any(HasCovariances))
        {
            throw CredibilityException.Usage("With a weight for each measure, \"within\" must be diagonal. "
                + "Give its variances alone, or one --weight for all measures.");
        }

        return system;
    }

    private bool HasCovariances(double[] within) =>
        within.Where((_, i) => i % (job.Measures.Count + 1) != 0).Any(entry => entry != 0);

    private string Spelling()
    {
        if (HasCovariates)
        {
            _echo.Remove("design");
        }

        return _echo.ToJsonString();
    }

    private Given Require(string key) => Given.Find(job, key) is { IsOpen: false } given
        ? given
        : throw CredibilityException.Usage($"A state with given matrices needs \"{key}\" in the file of --parameters: none of "
            + "them is estimated. For a drifting level and slope that is estimated, use --slope.");

    private Scheduled Read(string key, Matrix<double>? otherwise, Func<Given, double[]> read)
    {
        Given given = otherwise is null ? Require(key) : Given.Find(job, key) ?? new(key, GivenMatrix.ToJson(otherwise));
        var scheduled = new Scheduled(given, read, job);
        _echo[key] = job.Options.Has(key) ? JsonList.Of(scheduled.Values.Single()) : given.Node.DeepClone();
        return scheduled;
    }

    private string[] ReadNames()
    {
        int size = HasCovariates ? covariates.Count + 1 : Require("mean").Parts.FirstOrDefault().Value?.Texts.Length ?? 0;
        if (size is < 1 or > LaneMatrix.MaxSize)
        {
            throw CredibilityException.Usage($"A state has 1 to {LaneMatrix.MaxSize} entries, but \"mean\" has {size}.");
        }

        string[] names = HasCovariates ? [.. covariates.Coefficients] : [.. Enumerable.Range(1, size).Select(i => $"{i}")];
        if (job.Parameters?[StateKey] is { } listed)
        {
            names = GivenParameter.Texts(StateKey, listed);
        }

        return names.Length == size && names.Distinct(StringComparer.OrdinalIgnoreCase).Count() == size
            ? names
            : throw CredibilityException.Usage(
                $"{GivenParameter.InFile(StateKey)} needs {size} different names, one for each entry.");
    }
}
