using Credibility.IO.Segments;
using Credibility.Tests.State;

namespace Credibility.Tests.Stored;

/// <summary>
/// Stored/state-1 is what the first version kept of <c>Rows(0, 6)</c> with <see cref="Options"/>. If this fails, states that
/// users have would be misread: raise <see cref="SegmentFile.Format"/>, so that they are rebuilt, and store a new sample.
/// </summary>
public sealed class PartitionedStateTests
{
    // The budget makes several partitions, so that the sample also fixes which risk belongs in which.
    private const string Options = "--on-invalid skip --memory 96MB --allow duplicate-rows";

    [Fact]
    public void AStateOfFormat1IsExtended()
    {
        using var night = new Nightly("regression");
        string input = night.Add("1", Rows(0, 6));
        StoredFiles.CopyState(StoredFiles.At("state-1"), night.State, _ => input);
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
}
