using Credibility.Tests.Pipeline;
using Credibility.Tests.Support;

namespace Credibility.Tests.Memory;

/// <summary>Files that are small on disk and large in memory. Each run is a process of its own, to have its own peak.</summary>
public sealed class PeakTests : IDisposable
{
    private const int BudgetMegabytes = 128;
    private const string Figures = "1 + hash(i) % 9 + i % 3 as x";

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("book.parquet", "row_group_size 4096, dictionary_size_limit 1")]
    [InlineData("book.parquet", "row_group_size 4096, compression zstd, parquet_version v2")]
    [InlineData("book.csv", "format csv")]
    public void LongKeysStayWithinTheBudget(string name, string options)
    {
        string rows = $"select repeat('k', 3000) || (i % 15000) as k, {Figures} from range(30000) t(i)";
        Duck.Query($"copy ({rows}) to {Duck.Quote(_scratch[name])} ({options})");
        AssertWithin(BudgetMegabytes, _scratch[name]);
    }

    [Fact]
    public void SoDoLongKeysThatADictionaryHides() => AssertWithin(BudgetMegabytes, Duck.WriteParquet(
        _scratch["book.parquet"], $"select repeat('k', 4000) || (i % 50) as k, {Figures} from range(60000) t(i)"));

    [Theory]
    [InlineData("dictionary_size_limit 1000000, string_dictionary_page_size_limit 100000000")]
    [InlineData("dictionary_size_limit 1, parquet_version v2")]
    public void WhatMustBeHeldWholeIsRefusedWithASizeThatIsEnough(string options)
    {
        string rows = $"select repeat('k', 50) || (i % 800000) as k, {Figures} from range(1600000) t(i)";
        string book = Duck.WriteParquet(_scratch["book.parquet"], rows, $"row_group_size 2000000, {options}");
        ToolRun refused = Rate(BudgetMegabytes, book);
        refused.Failed(1, "book.parquet", "held whole", "needs --memory ");
        AssertWithin(int.Parse(refused.Error.Split("needs --memory ")[1].Split("MB")[0], null), book);
    }

    [Theory]
    [InlineData("parquet", 400)]
    [InlineData("csv", 120)]
    public void ManyWideFilesStayWithinTheBudget(string format, int files)
    {
        string unused = string.Join(", ", Enumerable.Range(0, 2000).Select(column => $"i as c{column}"));
        string first = _scratch[$"first.{format}"], folder = Directory.CreateDirectory(_scratch["book"]).FullName;
        Duck.Query($"copy (select i // 2 as k, {unused}, i * i as x from range(4) t(i)) to {Duck.Quote(first)}");
        for (int file = 0; file < files; file++)
        {
            File.Copy(first, Path.Combine(folder, $"{file}.{format}"));
        }

        AssertWithin(BudgetMegabytes, folder);
    }

    private ToolRun Rate(int megabytes, string book) => Tool.RunAsChild(
        new Dictionary<string, string>(),
        "rate", book, "--levels", "k", "--ratio", "x", "--out", _scratch["out"], "--threads", "4", "--memory", $"{megabytes}MB");

    private void AssertWithin(int megabytes, string book)
    {
        Rate(megabytes, book).Succeeded();
        Assert.InRange((long)Books.Json(_scratch["out"])["peak_memory_bytes"]! >> 20, 1, megabytes * 5 / 4);
    }
}
