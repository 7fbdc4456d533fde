using System.Diagnostics;
using Credibility.Fuzz;
using SharpFuzz;

// The steps of tests/Credibility.Fuzz/fuzz.sh.
Trace.Listeners.Clear();
Trace.Listeners.Add(new ThrowingListener());
switch (args)
{
    case ["seed", string target, string folder]:
        Seeds.Write(target, Directory.CreateDirectory(folder).FullName);
        return 0;
    case ["instrument", string assembly]:
        Fuzzer.Instrument(assembly, type => type.StartsWith("Credibility.", StringComparison.Ordinal), Options.Value);
        return 0;
    case ["serve", string target, string scratch]:
        Fuzzer.OutOfProcess.Run(input =>
        {
            using var bytes = new MemoryStream();
            input.CopyTo(bytes);
            Targets.Run(target, bytes.ToArray(), scratch);
        });
        return 0;
    case ["replay", string target, string scratch, string input]:
        Targets.Run(target, File.ReadAllBytes(input), scratch);
        return 0;
    default:
        Console.Error.WriteLine("Use ./run.sh fuzz parquet|snappy|csv [SECONDS].");
        return 2;
}
