using System.Numerics;
using Credibility.IO.Segments;
using Credibility.Pipeline.Jobs;
using Credibility.Pipeline.Store;

namespace Credibility.Pipeline.Scan.Experience;

/// <summary>What some batches add to a <see cref="BookExperience"/>, in the order of their rows.</summary>
internal sealed class ExperienceParts
{
    public List<PeriodPart> Periods { get; } = [];

    public List<SampledRow> Sampled { get; } = [];

    /// <summary>Each with its place in <see cref="LargestRows.For"/>.</summary>
    public List<(int List, LargeRow Row)> Large { get; } = [];

    public void Clear()
    {
        Periods.Clear();
        Sampled.Clear();
        Large.Clear();
    }
}

/// <summary>A <see cref="BookExperience"/> as it is stored, beside the rows of its samples.</summary>
internal sealed record ExperienceNote(PeriodTotal[] Periods, bool HasTooManyPeriods, int[] Halvings, LargeRow[][] Largest);

/// <summary>What the checks know of the book's used rows. Its size has a bound, however large the book.</summary>
internal sealed class BookExperience
{
    private readonly LargestRows[] _largest;

    public BookExperience(RatingJob job)
    {
        Measures = job.Settings.Measures.Count;
        Periods = new PeriodTotals(Measures);
        _largest = LargestRows.For(Measures);

        // The model plays no part, since a state may serve another model than the one that made it.
        bool keysMayMove = job.Period is not null && job.Settings.Levels.Count > 1;
        LastKeySample = keysMayMove ? new RowSample(byLastKey: true) : null;
        Samples = LastKeySample is null ? [RiskSample] : [RiskSample, LastKeySample];
    }

    public int Measures { get; }

    /// <summary>False once it lacks some rows, as those in a state from release 0.1.0.</summary>
    public bool IsComplete { get; private set; } = true;

    public PeriodTotals Periods { get; }

    public RowSample RiskSample { get; } = new(byLastKey: false);

    /// <summary>Null where a last key cannot be seen to change its parents.</summary>
    public RowSample? LastKeySample { get; }

    public IReadOnlyList<RowSample> Samples { get; }

    /// <summary>Null unless it is complete.</summary>
    public ExperienceNote? Note => IsComplete
        ? new(
            Periods.InOrder,
            Periods.HasTooMany,
            [.. Samples.Select(sample => sample.Halvings)],
            [.. _largest.Select(list => list.Rows.ToArray())])
        : null;

    public LargestRows LargestLosses(int measure) => _largest[2 * measure];

    public LargestRows LargestWeights(int measure) => _largest[(2 * measure) + 1];

    /// <summary>Spares the first batches of a book of so many rows from being sampled whole.</summary>
    public void Expect(long rows)
    {
        foreach (RowSample sample in Samples)
        {
            sample.HalveTo(BitOperations.Log2((ulong)(rows / (4 * RowSample.MaxRows))));
        }
    }

    /// <summary>Takes parts in file order, one at a time.</summary>
    public void Add(ExperienceParts parts)
    {
        parts.Periods.ForEach(part => Periods.Add(part));
        parts.Large.ForEach(large => _largest[large.List].Add(large.Row));
        foreach (RowSample sample in Samples)
        {
            parts.Sampled.ForEach(row => sample.Add(row));
        }
    }

    /// <summary>Writes the rows of the samples, which go with the <see cref="Note"/>.</summary>
    public void WriteSamples(SegmentFile file)
    {
        for (int sample = 0; sample < Samples.Count; sample++)
        {
            file.WriteAll(FrameKind.SampledRows, sample, IsComplete ? Samples[sample].Rows : []);
        }
    }

    /// <summary>Adds what another task or an earlier run stored, which may number the files otherwise.</summary>
    public void Adopt(ExperienceNote? note, Segment segment, Func<int, int> fileNumber)
    {
        if (note is null)
        {
            IsComplete = false;
            return;
        }

        Frame[] samples = segment.OfKind(FrameKind.SampledRows);
        if (note.Largest.Length != _largest.Length || note.Halvings.Length != Samples.Count || samples.Length != Samples.Count
            || Array.Exists(note.Periods, period => period.Measures.Length != Measures))
        {
            throw segment.File.Unsuited();
        }

        if (note.HasTooManyPeriods)
        {
            Periods.GiveUpPeriods();
        }

        Array.ForEach(note.Periods, Periods.Add);
        foreach ((LargestRows list, LargeRow[] rows) in _largest.Zip(note.Largest))
        {
            Array.ForEach(rows, row => list.Add(row with { File = fileNumber(row.File) }));
        }

        foreach ((RowSample sample, int halvings, Frame frame) in Samples.Zip(note.Halvings, samples))
        {
            sample.HalveTo(halvings);
            foreach (SampledRow row in segment.File.ReadAll<SampledRow>(frame))
            {
                if ((uint)row.Measure >= (uint)Measures)
                {
                    throw segment.File.Unsuited();
                }

                sample.Add(row with { File = fileNumber(row.File) });
            }
        }
    }
}
