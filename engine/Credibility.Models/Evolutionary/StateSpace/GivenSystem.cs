using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;
using Credibility.Core.Vectors;
using Credibility.Models.Regression;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Models.Evolutionary.StateSpace;

/// <summary>The matrices that a job gives. Their shapes are checked before any row is read, and their periods after.</summary>
internal sealed class GivenSystem
{
    private const string StateKey = "state", MeasuresKey = "measures";

    private readonly ModelSettings _job;
    private readonly Scheduled _mean, _between, _transition, _shock, _design, _within;
    private readonly JsonObject _echo = [];
    private readonly bool _hasCovariates;

    public GivenSystem(ModelSettings job, Covariates covariates)
    {
        (_job, _hasCovariates) = (job, covariates.Count > 0);
        IReadOnlyList<string> measures = job.Measures;
        VectorSettings.RequireFittedOn(job, MeasuresKey, measures);
        if (_hasCovariates && (measures.Count > 1 || job.Parameters?["design"] is not null))
        {
            throw CredibilityException.Usage(
                $"With {Covariates.Option}, a row's design is 1 and its covariates: give one measure, and no \"design\".");
        }

        Names = ReadNames(covariates);
        _echo[StateKey] = JsonList.Of(Names);
        if (measures.Count > 1)
        {
            _echo[MeasuresKey] = JsonList.Of(measures);
        }

        Matrix<double> identity = Symmetric.Identity(Names.Count);
        _mean = Read("mean", null, given => Shapes.Vector(given, Names));
        _between = Read("between", null, given => Shapes.Variance(given, Names));
        _transition = Read("transition", identity, given => Shapes.Matrix(given, Names, Names));
        _shock = Read("shock", null, given => Shapes.Variance(given, Names));
        _design = Read(
            "design",
            _hasCovariates || measures.Count == Names.Count ? identity.SubMatrix(0, measures.Count, 0, Names.Count) : null,
            given => Shapes.Matrix(given, measures, Names));
        _within = Read("within", null, given => Shapes.Variance(given, measures));
        if (_hasCovariates)
        {
            _echo.Remove("design");
        }

        if (job.Weights.Count > 1
            && _within.Values.Any(within => within.Where((_, i) => i % (measures.Count + 1) != 0).Any(entry => entry != 0)))
        {
            throw CredibilityException.Usage("With a weight for each measure, \"within\" must be diagonal. "
                + "Give its variances alone, or one --weight for all measures.");
        }
    }

    /// <summary>The file's entries that only this form has.</summary>
    public static string[] Keys { get; } = [StateKey, "transition", "shock", "design"];

    /// <summary>Of the state's entries.</summary>
    public IReadOnlyList<string> Names { get; }

    /// <param name="calendar">The book's.</param>
    /// <param name="at">The covariates' values to rate at.</param>
    public Dynamics Over(Calendar calendar, double[] at)
    {
        int next = calendar.Next;
        double[][] design = _design.Over(0, next, calendar, _job), within = _within.Over(0, next - 1, calendar, _job);
        Dictionary<(double[], double[]), Gauge> gauges = [];
        Gauge GaugeOf((double[] Design, double[] Within) pair) => gauges.GetValueOrDefault(pair)
            ?? (gauges[pair] = Gauge.Of(pair.Design, pair.Within, _job.Measures.Count));
        return new Dynamics
        {
            Mean = calendar.Origin(_job) is int origin ? MeansFrom(origin, calendar) : _mean.Over(0, next, calendar, _job),
            Between = _between.Over(0, next, calendar, _job),
            Transition = _transition.Over(0, next - 1, calendar, _job),
            Shock = _shock.Over(0, next - 1, calendar, _job),
            Gauges = [.. design.Zip(within).Select(GaugeOf)],
            RatedDesign = _hasCovariates ? [1, .. at] : design[next],
        };
    }

    public JsonObject Write(Calendar calendar)
    {
        JsonObject parameters = _echo.DeepClone().AsObject();
        if (calendar.Origin(_job) is int origin)
        {
            parameters[Calendar.OriginKey] = calendar.ToJson(origin);
        }

        return parameters;
    }

    /// <summary>With an origin, the mean is that period's, and the transition moves it too.</summary>
    private double[][] MeansFrom(int origin, Calendar calendar)
    {
        if (_mean.Varies || origin is > 0 or < -Calendar.MaxPeriods)
        {
            throw CredibilityException.Usage($"{GivenParameter.InFile(Calendar.OriginKey)} goes with a single \"mean\", and must be the "
                + $"book's first period, {calendar.Format(0)}, or one of the {Calendar.MaxPeriods} before it.");
        }

        List<double[]> means = [_mean.Values.Single()];
        foreach (double[] transition in _transition.Over(origin, calendar.Next - 1, calendar, _job))
        {
            means.Add([.. transition.Chunk(Names.Count).Select(row => row.Zip(means[^1], (entry, mean) => entry * mean).Sum())]);
        }

        return [.. means.Skip(-origin)];
    }

    private Given Require(string key) => Given.Find(_job, key) is { IsOpen: false } given
        ? given
        : throw CredibilityException.Usage($"A state with given matrices needs \"{key}\" in the file of --parameters: none of "
            + "them is estimated. For a drifting level and slope that is estimated, use --slope.");

    private Scheduled Read(string key, Matrix<double>? otherwise, Func<Given, double[]> read)
    {
        Given given = otherwise is null ? Require(key) : Given.Find(_job, key) ?? new(key, GivenMatrix.ToJson(otherwise));
        var scheduled = new Scheduled(given, read);
        _echo[key] = _job.Options.Has(key) ? JsonList.Of(scheduled.Values.Single()) : given.Node.DeepClone();
        return scheduled;
    }

    private string[] ReadNames(Covariates covariates)
    {
        int size = _hasCovariates ? covariates.Count + 1 : Require("mean").Parts.FirstOrDefault().Value?.Texts.Length ?? 0;
        if (size is < 1 or > LaneMatrix.MaxSize)
        {
            throw CredibilityException.Usage($"A state has 1 to {LaneMatrix.MaxSize} entries, but \"mean\" has {size}.");
        }

        string[] names = (_job.Parameters?[StateKey] is { } listed ? GivenParameter.Texts(StateKey, listed) : null)
            ?? (_hasCovariates ? [.. covariates.Coefficients] : [.. Enumerable.Range(1, size).Select(entry => $"{entry}")]);
        return names.Length == size && names.Distinct(StringComparer.OrdinalIgnoreCase).Count() == size
            ? names
            : throw CredibilityException.Usage($"{GivenParameter.InFile(StateKey)} needs {size} different names, one for each entry.");
    }
}
