using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Credibility.Benchmarks.Peers;
using Credibility.Core;

const string Usage = """
    Usage:
      ./run.sh bench kernels [FILTER]    each kernel beside its scalar twin
      ./run.sh bench peers [--risks N] [--runs K] [--threads N] [--data DIR] [--only NAME]
                                         whole processes, against DuckDB, R and the tool's other jobs
    """;

try
{
    return args switch
    {
        ["kernels"] => Kernels(""),
        ["kernels", string filter] => Kernels(filter),
        ["peers", .. string[] options] => PeerBenchmark.Run(PeerSettings.Parse(options)),
        [ChildProcess.MeasureVerb, .. string[] command] => ChildProcess.MeasureHere(command),
        [DuckDb.Verb, string threads, string script] => DuckDb.RunHere(threads, script),
        _ => throw CredibilityException.Usage(Usage),
    };
}
catch (CredibilityException error)
{
    Console.Error.WriteLine(error.Message);
    return (int)error.Failure;
}

// In process, since the default toolchain would build the whole solution again.
static int Kernels(string filter)
{
    IConfig config = DefaultConfig.Instance.AddJob(Job.ShortRun.WithToolchain(InProcessEmitToolchain.Instance));
    var summaries = BenchmarkSwitcher.FromAssembly(typeof(PeerBenchmark).Assembly)
        .Run(["--filter", $"*{filter}*"], config).ToList();
    bool sound = summaries.All(one => !one.HasCriticalValidationErrors && one.Reports.All(run => run.Success));
    return summaries.Count > 0 && sound ? 0 : 1;
}
