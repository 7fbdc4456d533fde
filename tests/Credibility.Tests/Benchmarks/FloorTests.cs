using Credibility.Tests.Support;

namespace Credibility.Tests.Benchmarks;

public sealed class FloorTests : IDisposable
{
    private static readonly string[] s_columns = ["--levels", "region,class,risk", "--ratio", "ratio", "--weight", "weight"];

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("int")]
    [InlineData("text")]
    public void It_decodes_every_row_and_writes_a_table_of_the_premiums_shape_and_size(string keys)
    {
        Rate(70_000, keys);

        Assert.Equal("Decoded 140,000 rows, and wrote 70,000.", Floor("floor").Succeeded().Out.Trim());

        const string Shape = "select parse_filename(file_name), row_group_id, path_in_schema, type, num_values";
        Assert.Equal(Chunks(Shape, "rated", "order by all"), Chunks(Shape, "floor", "order by all"));
        double Bytes(string folder) => (double)Chunks("select sum(total_compressed_size)::double", folder)[0][0]!;
        Assert.InRange(Bytes("floor") / Bytes("rated"), 0.98, 1.02);
    }

    [Fact]
    public void It_never_replaces_results_and_is_not_listed()
    {
        Rate(1000, "int");

        Floor("rated").Failed(2, "exists", "--out");
        Tool.Run("floor", _scratch["book.parquet"]).Failed(2, "--like");
        Assert.DoesNotContain("floor", Tool.Run("--help").Succeeded().Out, StringComparison.Ordinal);
    }

    private void Rate(int risks, string keys)
    {
        string book = _scratch["book.parquet"];
        Tool.Run("generate", "--risks", $"{risks}", "--periods", "2", "--keys", keys, "--out", book).Succeeded();
        Tool.Run(["rate", book, .. s_columns, "--out", _scratch["rated"]]).Succeeded();
    }

    private ToolRun Floor(string folder) =>
        Tool.Run(["floor", _scratch["book.parquet"], .. s_columns, "--like", _scratch["rated"], "--out", _scratch[folder]]);

    private List<object?[]> Chunks(string select, string folder, string order = "") =>
        Duck.Query($"{select} from parquet_metadata({Duck.Quote(_scratch[$"{folder}/premiums/*.parquet"])}) {order}");
}
