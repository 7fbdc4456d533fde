extern alias bench;

using bench::Credibility.Benchmarks.Measuring;
using Credibility.Core;
using Credibility.Pipeline.Memory;
using Credibility.Tests.Support;

namespace Credibility.Tests.Benchmarks;

public sealed class IoBaselineTests : IDisposable
{
    private static readonly string[] s_columns = ["--levels", "region,class,risk", "--ratio", "ratio", "--weight", "weight"];

    private static readonly IoBaseline s_baseline = new(["region", "class", "risk"], new Workers(2, CancellationToken.None));

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("int")]
    [InlineData("text")]
    public void It_decodes_every_row_and_writes_a_table_of_the_premiums_shape_and_size(string keys)
    {
        Rate(70_000, keys);

        Assert.Equal(140_000, s_baseline.Decode(_scratch["book.parquet"], ["ratio", "weight"]));
        Assert.Equal(70_000, s_baseline.WriteLike(_scratch["rated"], _scratch["baseline"]));

        const string Shape = "select parse_filename(file_name), row_group_id, path_in_schema, type, num_values";
        Assert.Equal(Chunks(Shape, "rated", "order by all"), Chunks(Shape, "baseline", "order by all"));
        double Bytes(string folder) => (double)Chunks("select sum(total_compressed_size)::double", folder)[0][0]!;
        Assert.InRange(Bytes("baseline") / Bytes("rated"), 0.98, 1.02);
    }

    [Fact]
    public void It_never_replaces_results()
    {
        Rate(1000, "int");

        Assert.Throws<CredibilityException>(() => s_baseline.WriteLike(_scratch["rated"], _scratch["rated"]));
    }

    private void Rate(int risks, string keys)
    {
        string book = _scratch["book.parquet"];
        Tool.Run("generate", "--risks", $"{risks}", "--periods", "2", "--keys", keys, "--out", book).Succeeded();
        Tool.Run(["rate", book, .. s_columns, "--out", _scratch["rated"]]).Succeeded();
    }

    private List<object?[]> Chunks(string select, string folder, string order = "") =>
        Duck.Query($"{select} from parquet_metadata({Duck.Quote(_scratch[$"{folder}/premiums/*.parquet"])}) {order}");
}
