using System.Text;
using Credibility.Tests.Pipeline;
using Credibility.Tests.Support;

namespace Credibility.Tests.Inspecting;

/// <summary>Whatever happens to a job, its parameters or its state, the outcome is a result or a clear error.</summary>
public sealed class MutatedFileTests : IDisposable
{
    private readonly Scratch _scratch = new();
    private readonly string _book;
    private readonly List<string> _faults = [];

    public MutatedFileTests() => _book = Duck.WriteParquet(_scratch["book.parquet"], ModelJobs.Book(120));

    public static TheoryData<string> Models => ModelJobs.Names;

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [MemberData(nameof(Models))]
    public async Task JobFiles(string model)
    {
        IEnumerable<string> keys = string.Join(' ', ModelJobs.Options(model)).Split("--")[1..].Select(
            option => option.Trim().Split(' ') is [string key, string value] ? $"{key} = \"{value}\"" : $"{option}= true");
        string job =
            $"job-format = 1\ninputs = [\"book.parquet\"]\nmemory = \"1GB\"\nheader-row = 1\n{string.Join('\n', keys)}\n";

        // The book is named here, so that no damaged path is followed.
        string[] run = ["rate", _book, "--job", _scratch.Write("job.toml", job), "--threads", "1"];
        Tool.Run(run).Succeeded();
        await Mutate(_scratch["job.toml"], run, model.Length);
    }

    [Theory]
    [MemberData(nameof(Models))]
    public async Task Parameters(string model)
    {
        string[] run = ["rate", _book, .. ModelJobs.Options(model), "--threads", "1"];
        Tool.Run([.. run, "--out", _scratch["fit"]]).Succeeded();
        run = [.. run, "--parameters", _scratch["fit/parameters.json"], "--out", _scratch["out"], "--format", "csv"];
        Tool.Run(run).Succeeded();
        await Mutate(_scratch["fit/parameters.json"], run, model.Length);
    }

    [Theory]
    [InlineData("hierarchical")]
    [InlineData("summed periods")]
    public async Task ADamagedStateChangesNoPremium(string model)
    {
        string[] run = ["rate", _book, .. ModelJobs.Options(model), "--state", _scratch["state"], "--out", _scratch["out"]];
        Tool.Run(run).Succeeded();
        string[] expected = Books.Fingerprint(_scratch["out/premiums"]);
        var mutator = new Mutator(model.Length);
        for (int trial = 0; trial < Mutator.Trials(20); trial++)
        {
            string[] files = [.. Directory.GetFiles(_scratch["state"]).Order(StringComparer.Ordinal)];
            string file = files[trial % files.Length];
            File.WriteAllBytes(file, mutator.Bytes(File.ReadAllBytes(file)));
            (await Finish(run, $"trial {trial}")).Succeeded();
            Assert.Equal(expected, Books.Fingerprint(_scratch["out/premiums"]));
        }
    }

    [Theory]
    [InlineData("--job", 4)]
    [InlineData("--parameters", 64)]
    public void AFileOverTheLimitIsRefused(string option, int megabytes)
    {
        using (FileStream file = File.Create(_scratch["large"]))
        {
            file.SetLength((megabytes << 20) + 1);
        }

        Tool.Run(["rate", _book, .. ModelJobs.Options("hierarchical"), option, _scratch["large"]]).Failed(2, $"{megabytes} MB");
    }

    [Theory]
    [InlineData("--job", "levels = ", "[")]
    [InlineData("--job", "levels = ", "{a=")]
    [InlineData("--job", "", "a.")]
    [InlineData("--parameters", "{\"mean\":", "[")]
    public void DeepNestingIsRefused(string option, string start, string opening)
    {
        string file = _scratch.Write("deep", start + string.Concat(Enumerable.Repeat(opening, 100_000)) + "a = 1");
        Tool.RunAsChild(new Dictionary<string, string>(), ["rate", _book, .. ModelJobs.Options("hierarchical"), option, file])
            .Failed(2, "deep");
    }

    private static async Task<ToolRun> Finish(string[] run, string what)
    {
        Task<ToolRun> running = Task.Run(() => Tool.Run(run));
        Assert.True(await Task.WhenAny(running, Task.Delay(TimeSpan.FromMinutes(1))) == running, $"No end with {what}");
        return await running;
    }

    private async Task Mutate(string file, string[] run, int seed)
    {
        string original = File.ReadAllText(file);
        var mutator = new Mutator(seed);
        for (int trial = 0; trial < Mutator.Trials(20); trial++)
        {
            byte[] bytes = mutator.Text(original);
            File.WriteAllBytes(file, bytes);
            string change = string.Join('\n', Encoding.UTF8.GetString(bytes).Split('\n').Except(original.Split('\n')));
            ToolRun outcome = await Finish(run, change);
            bool clear = outcome.ExitCode is 0
                || (outcome.ExitCode is 2 or 3 or 4 && outcome.Error.Contains("error: ", StringComparison.Ordinal));
            if (!clear)
            {
                _faults.Add($"trial {trial}: {change.Trim()} => {outcome.Error}");
            }
        }

        Assert.True(_faults.Count == 0, string.Join('\n', _faults));
    }
}
