using Credibility.Core;
using Credibility.IO.Discovery;
using Credibility.IO.Segments;
using Credibility.Pipeline.Inputs;
using Credibility.Pipeline.Jobs;
using Credibility.Pipeline.Memory;
using Credibility.Pipeline.Scan;
using Credibility.Pipeline.Stages;

namespace Credibility.Pipeline.State;

/// <summary>What a run has before it reads a row: its files, and the state if that still holds for them.</summary>
internal sealed class StartingPoint : IDisposable
{
    private const string DailyWarning = "The column of --period has several dates in one month, so periods are counted in days. "
        + "To say what one period is, add --period-unit year, half, quarter, month or day.";

    private readonly Dictionary<string, InputFacts> _known = [];
    private readonly bool _daysWereFound;
    private readonly Terms _terms;
    private readonly IReadOnlyList<InputPath> _paths;

    /// <exception cref="DamagedSegmentException">
    /// The state is damaged: start again on the terms that follow from that.
    /// </exception>
    public StartingPoint(RatingJob job, IReadOnlyList<InputPath> paths, Terms terms, Workers workers)
    {
        (_terms, _paths) = (terms, paths);
        try
        {
            if (terms.WhyRebuilt is null && HasState(job))
            {
                State = new StoredState(job.State!);
                Array.ForEach(State.Manifest.Files, file => _known[file.FullPath] = file);
                GiveUpState(State.Obstacle(job, paths));
            }

            // Those that release 0.1.0 read are opened again, to see whether it read them rightly.
            var current = _known.Where(known => known.Value.Findings is not null).ToDictionary();
            Inputs = InputSet.Open(paths, new JobColumns(job), current, workers);
            if (Inputs.Files.FirstOrDefault(file => file.CorrectedReading is not null && _known.ContainsKey(file.FullPath))
                is { } misread)
            {
                GiveUpState($"release 0.1.0 misread {misread.Path}: {misread.CorrectedReading}");
                Inputs = InputSet.Open(paths, new JobColumns(job), _known, workers);
            }

            if (State is not null && !(State.Manifest.TextKeys.AsSpan().SequenceEqual(StateFiles.TextKeys(Inputs))
                && Inputs.SpellsKeysAs(State.Manifest.Files)))
            {
                GiveUpState("a new file has a key of another type, which makes that key text");
                Inputs = InputSet.Open(paths, new JobColumns(job), _known, workers);
            }
        }
        catch
        {
            Dispose();
            throw;
        }

        _daysWereFound = job.PeriodUnit is null && (terms.CountDays || State?.Manifest.CountsDays == true);
        Job = _daysWereFound ? job with { PeriodUnit = PeriodUnit.Day } : job;
    }

    /// <summary>The job, with its unit of periods if the dates have decided that.</summary>
    public RatingJob Job { get; }

    public InputSet Inputs { get; }

    public StoredState? State { get; private set; }

    /// <summary>Whether there is anything that the state does not have.</summary>
    public bool HasNews => _known.Count < Inputs.Files.Count;

    public StateUse? Use =>
        Job.State is null ? null : new StateUse(_known.Count, Inputs.Files.Count - _known.Count, _terms.WhyRebuilt);

    public Finding[] Warnings =>
    [
        .. _paths.SelectMany(path => path.Warnings).Distinct().Select(InputFacts.AsFinding),
        .. _terms.WhyRebuilt is { } why ? [Rebuilt(why)] : Array.Empty<Finding>(),
        .. _daysWereFound ? [new(RunCodes.PeriodDays, DailyWarning)] : Array.Empty<Finding>(),
    ];

    public bool IsNew(int file) => !_known.ContainsKey(Inputs.Files[file].FullPath);

    public void Dispose() => State?.Dispose();

    private static Finding Rebuilt(string why) =>
        new(RunCodes.StateRebuilt, $"The state was rebuilt from all the files, because {why}.");

    private static bool HasState(RatingJob job) => Directory.Exists(job.State) && Directory.EnumerateFiles(job.State).Any();

    private void GiveUpState(string? reason)
    {
        if (reason is not null)
        {
            Dispose();
            _known.Clear();
            (State, _terms.WhyRebuilt) = (null, reason);
        }
    }

    /// <summary>What earlier attempts of the run have found out.</summary>
    /// <param name="CountDays">Two dates share a month. Sums over rows cannot be rescaled, so that means reading again.</param>
    internal sealed record Terms(bool CountDays = false)
    {
        /// <summary>Why the state cannot be used. The first reason that any attempt finds is the one to report.</summary>
        public string? WhyRebuilt { get; set; }

        /// <summary>The terms on which to start again; null if that would not help.</summary>
        public Terms? After(Exception obstacle, RatingJob job) => obstacle switch
        {
            DailyPeriodsException when !CountDays => new Terms(CountDays: true)
            {
                WhyRebuilt = WhyRebuilt ?? (HasState(job) ? "its periods were months, and now two dates share a month" : null),
            },
            DamagedSegmentException damage when WhyRebuilt is null && job.State is not null
                && damage.Path.StartsWith(job.State, StringComparison.Ordinal) => this with { WhyRebuilt = damage.Message },
            _ => null,
        };
    }
}
