using System.Text.Json;
using System.Text.Json.Nodes;
using Credibility.IO.Segments;
using Credibility.IO.Storage;
using Credibility.Pipeline.State;
using Credibility.Pipeline.Store;
using Credibility.Tests.Support;

namespace Credibility.Tests.Stored;

/// <summary>The files that earlier versions wrote or read. Users have such files, so these are never edited.</summary>
internal static class StoredFiles
{
    public static string At(params string[] names) =>
        Path.Combine([Tool.RepositoryRoot, "tests", "Credibility.Tests", "Stored", .. names]);

    /// <summary>Git keeps neither an input's place nor its times. Only those are replaced; the rest is copied.</summary>
    public static void CopyState(string state, string copy, Func<string, string> inputNamed)
    {
        Folders.Copy(state, copy);
        File.Delete(StateFiles.Manifest(copy));
        using var stored = new Segment(StateFiles.Manifest(state));
        using var relocated = SegmentFile.Create(StateFiles.Manifest(copy));
        foreach (Frame frame in stored.Frames)
        {
            byte[] body = new byte[frame.Bytes];
            stored.File.Read(frame, body);
            bool listsFiles = frame is { Kind: (int)FrameKind.Note, Owner: (int)NoteKind.State };
            if (listsFiles)
            {
                JsonNode note = JsonNode.Parse(body)!;
                foreach (JsonNode? file in note["Files"]!.AsArray())
                {
                    Relocate(file!, inputNamed(Path.GetFileName((string)file!["FullPath"]!)));
                }

                body = JsonSerializer.SerializeToUtf8Bytes(note);
            }

            relocated.Append(frame.Kind, frame.Owner, listsFiles ? body.Length : frame.Count, body);
        }

        relocated.Finish();
    }

    private static void Relocate(JsonNode file, string input)
    {
        var stamp = FileStamp.Of(input);
        file["FullPath"] = input;
        file["Stamp"] = new JsonObject { ["Bytes"] = stamp.Bytes, ["Modified"] = stamp.Modified, ["Changed"] = stamp.Changed };
    }
}
