using System.Text.Json;
using System.Text.Json.Nodes;
using Credibility.Batch.Storing;
using Credibility.IO.Reading;
using Credibility.IO.Segments;
using Credibility.Tests.Support;

namespace Credibility.Tests.State;

/// <summary>
/// Stored/state-1 is what the first version kept of <c>Rows(0, 6)</c> with <see cref="Options"/>. If this fails, states that
/// users have would be misread: raise <see cref="SegmentFile.Format"/>, so that they are rebuilt, and store a new sample.
/// </summary>
public sealed class StoredSampleTests
{
    // The budget makes several partitions, so that the sample also fixes which risk belongs in which.
    private const string Options = "--on-invalid skip --memory 96MB";

    [Fact]
    public void AStateOfFormat1IsExtended()
    {
        using var night = new Nightly("regression");
        string sample = Path.Combine(Tool.RepositoryRoot, "tests", "Credibility.Tests", "Stored", "state-1");
        File.Copy(Path.Combine(sample, "_risks-00000.segment"), night["state/_risks-00000.segment"]);
        Relocate(Path.Combine(sample, "_manifest.segment"), night["state/_manifest.segment"], night.Add("1", Rows(0, 6)));
        Assert.True(night.Partitions > 1);

        night.Add("2", Rows(6, 8));
        night.Extends(known: 1, read: 1, Options);
        night.EqualsScratch(Options);
    }

    /// <summary>Plain arithmetic, so that any version of DuckDB gives the rows that the sample was made from.</summary>
    private static string Rows(int firstMonth, int endMonth) => $"""
        select (i % 4)::int region, 'class number ' || (i % 12 * 37) "class",
               if(i % 2 = 0, i || '-short', 'a policy with a long name, ' || i) risk, make_date(2024, t::int + 1, 1) "year",
               (if(i = 7 and n = 3, -1, 1 + (i + t + n) % 5))::double weight,
               (i % 4 + i * i % 12 / 8 + i * 7 % 11 / 8 + t * (i % 4 + i % 12 / 4 + i * 5 % 7) / 32 + (n * 13 + t * i) % 17 / 4)
                   ::double ratio
        from range({firstMonth}, {endMonth}) months(t), range(48) risks(i), range(300) repeats(n) order by t, i, n
        """;

    /// <summary>Git keeps neither a file's place nor its times. Only those are replaced; the rest is copied.</summary>
    private static void Relocate(string manifest, string copy, string input)
    {
        using var stored = new Segment(manifest);
        using var relocated = SegmentFile.Create(copy);
        foreach (Frame frame in stored.Frames)
        {
            byte[] body = new byte[frame.Bytes];
            stored.File.Read(frame, body);
            bool listsFiles = frame is { Kind: (int)FrameKind.Note, Owner: (int)NoteKind.State };
            if (listsFiles)
            {
                JsonNode note = JsonNode.Parse(body)!, file = note["Files"]![0]!;
                file["FullPath"] = input;
                var stamp = FileStamp.Of(input);
                file["Stamp"] = new JsonObject
                {
                    ["Bytes"] = stamp.Bytes,
                    ["Modified"] = stamp.Modified,
                    ["Changed"] = stamp.Changed,
                };
                body = JsonSerializer.SerializeToUtf8Bytes(note);
            }

            relocated.Append(frame.Kind, frame.Owner, listsFiles ? body.Length : frame.Count, body);
        }

        relocated.Finish();
    }
}
