using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.IO.Segments;
using Credibility.Pipeline.Store;
using Credibility.Tests.Support;

namespace Credibility.Tests.Stored;

public sealed class StoredFitTests : IDisposable
{
    private static readonly ResultShape s_shape = new([new("weight"), new("premium")], []);

    private static readonly Fit s_fit = new()
    {
        Estimator = "given",
        Parameters = new JsonObject { ["mean"] = 0.1 },
        Converged = false,
        Iterations = 7,
        Warnings = [new Finding("some-code", "Some words.")],
        Summary = [],
        Groups = [[[1], [2]], [[3, 4], [5, double.NaN]]],
        OfBook = new(FitKey.Book) { { "within", 0.1 + 0.2 }, { "none", Array.Empty<double>() } },
        OfParents = new(FitKey.Parent) { { "premium", new double[] { 5, 6 } } },
    };

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void A_fit_comes_back_to_the_last_bit()
    {
        using Segment segment = Stored(file => file.WriteFit(s_fit, s_shape));

        Fit fit = segment.ReadFit(s_shape);

        Assert.Equal(("given", false, 7), (fit.Estimator, fit.Converged, fit.Iterations));
        Assert.Equal(0.1, (double)fit.Parameters["mean"]!);
        Assert.Equal(s_fit.Warnings, fit.Warnings);
        Assert.Equal(0.1 + 0.2, fit.OfBook.Number("within"));
        Assert.Empty(fit.OfBook["none"]);
        Assert.Equal([5, 6], fit.OfParents["premium"]);
        Assert.Equal(FitKey.Parent, fit.OfParents.Key);
        Assert.Equal(s_fit.Groups, fit.Groups);
    }

    [Fact]
    public void The_groups_are_found_by_name_and_not_by_place()
    {
        using Segment segment = Stored(file => file.WriteFit(s_fit, s_shape));

        Fit fit = segment.ReadFit(new ResultShape([new("premium"), new("weight")], []));

        Assert.Equal([3, 4], fit.Groups[1][1]);
        var other = new ResultShape([new("reserve")], []);
        Assert.Contains("'reserve'", Assert.Throws<DamagedSegmentException>(() => segment.ReadFit(other)).Message);
    }

    [Fact]
    public void A_fit_in_a_later_format_is_refused()
    {
        var note = new FitNote(StoredFit.Version + 1, "given", [], true, 0, [], []);
        using Segment segment = Stored(file => file.WriteNote(NoteKind.Fit, note, StoreNotes.Default.FitNote));

        Assert.Contains("in format 2", Assert.Throws<DamagedSegmentException>(() => segment.ReadFit(s_shape)).Message);
    }

    private Segment Stored(Action<SegmentFile> write)
    {
        string path = Path.Join(_scratch.Root, "fit.segment");
        using (var file = SegmentFile.Create(path))
        {
            write(file);
            file.Finish();
        }

        return new Segment(path);
    }
}
