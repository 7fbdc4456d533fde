using System.Runtime.InteropServices;
using Credibility.IO.Segments;
using Credibility.IO.Tables;
using Credibility.Pipeline.State;
using Credibility.Pipeline.Store;
using Credibility.Tests.Pipeline;
using Credibility.Tests.Support;

namespace Credibility.Tests.RowSchema;

/// <summary>Frames hold the book and nothing else, and are checked before they are used.</summary>
public sealed class StoredFrameTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("")]
    [InlineData("--period year --sum-periods")]
    public void Two_runs_write_the_same_state(string options)
    {
        string book = LongKeys();
        foreach (string run in (string[])["one", "two"])
        {
            Books.Run(book, _scratch["out"], $"{options} --threads 1 --state {_scratch[run]}".Trim()).Succeeded();
        }

        Assert.True(Directory.GetFiles(_scratch["one"], "*.segment").Length > 1);
        Assert.Equal(Books.Fingerprint(_scratch["one"], "*.segment"), Books.Fingerprint(_scratch["two"], "*.segment"));
    }

    [Fact]
    public unsafe void A_stored_page_does_not_depend_on_the_memory_that_it_was_in()
    {
        using var file = SegmentFile.CreateTemporary(_scratch.Root);
        using var arena = new TextArena();
        Assert.Equal(Write(0x11).Checksum, Write(0x77).Checksum);

        Frame Write(byte rubbish)
        {
            fixed (byte* memory = Enumerable.Repeat(rubbish, RiskPage.Bytes(1)).ToArray())
            {
                var page = new RiskPage((nint)memory, width: 1, rows: 1);
                page.Keys[0] = Key.FromText("a key that is too long to be held in place"u8, arena);
                page.Statistics[0][0] = 3;
                page.Parents[0] = 0;
                return page.Write(file, (int)FrameKind.Page, 0);
            }
        }
    }

    [Theory]
    [InlineData((int)FrameKind.Statistics)]
    [InlineData((int)FrameKind.Parents)]
    [InlineData((int)FrameKind.SampledRows)]
    public void A_state_with_frames_of_another_width_is_damaged(int kind)
    {
        string book = LongKeys(), state = _scratch["state"], options = $"--state {state}";
        Books.Run(book, _scratch["first"], options).Succeeded();

        // Half as many items in the same bytes are twice as wide. The checksums and the manifest's record of them are right.
        ulong[] identities = [Rewrite(StateFiles.Risks(state, 0), kind, null)];
        Rewrite(StateFiles.Manifest(state), kind, identities);

        ToolRun again = Books.Run(book, _scratch["second"], options).Succeeded();
        Assert.Contains("does not suit this job", again.Error, StringComparison.Ordinal);
        ModelJobs.AssertSameTables(_scratch["first"], _scratch["second"]);
    }

    [Fact]
    public unsafe void A_page_that_states_another_width_than_it_has_is_damaged()
    {
        using var file = SegmentFile.CreateTemporary(_scratch.Root);
        byte[] body = new byte[RiskPage.Bytes(4)];
        MemoryMarshal.Write(body, 40);
        Frame frame = file.Append((int)FrameKind.Page, 0, RiskPage.Capacity(4), body);
        fixed (byte* memory = body)
        {
            nint start = (nint)memory;
            Assert.Throws<DamagedSegmentException>(() => RiskPage.Read(file, frame, start, null));
        }
    }

    private static ulong Rewrite(string path, int kind, ulong[]? identities)
    {
        File.Move(path, path + ".old");
        using var copy = SegmentFile.Create(path);
        using (var old = new Segment(path + ".old"))
        {
            foreach (Frame frame in old.Frames)
            {
                byte[] body = new byte[frame.Bytes], text = new byte[frame.TextBytes];
                old.File.Read(frame, body, text);
                if (identities is not null && frame is { Kind: (int)FrameKind.Note, Owner: (int)NoteKind.State })
                {
                    var manifest = System.Text.Json.Nodes.JsonNode.Parse(body)!;
                    manifest["Segments"]![0] = identities[0];
                    body = System.Text.Encoding.UTF8.GetBytes(manifest.ToJsonString());
                }

                int count = frame.Kind == (int)FrameKind.Note ? body.Length : frame.Count;
                copy.Append(frame.Kind, frame.Owner, frame.Kind == kind ? count / 2 : count, body, text);
            }
        }

        File.Delete(path + ".old");
        copy.Finish();
        return copy.Identity;
    }

    private string LongKeys() => Duck.WriteParquet(
        _scratch["book.parquet"], Books.Ragged(600, "'a region with a long name ' || r", risk: "'a long policy number ' || k"));
}
