using Credibility.Tests.Support;

namespace Credibility.Tests.Pipeline;

/// <summary>The hierarchical model with the Ohlsson estimator, at any depth, worked out by DuckDB.</summary>
internal static class SqlOracle
{
    private static readonly string[] s_figures = ["observations", "weight", "mean", "z", "complement", "premium", "mse"];

    /// <summary>Asserts that the results have exactly the nodes and figures of a query with the keys, weight and ratio.</summary>
    public static void Check(string results, string rows, string levels = Books.Levels)
    {
        string[] keys = levels.Split(',');
        IEnumerable<string> checks = Enumerable.Range(1, keys.Length).Select(level => Differences(
            level == keys.Length
                ? Books.Table(results, "premiums")
                : $"(from {Books.Table(results, "groups")} where level = '{keys[level - 1]}')",
            keys[..level]));
        List<object?[]> counts = Duck.Query([.. Up(rows, keys), .. Down(keys), string.Join(" union all ", checks)]);
        Assert.Equal(keys.Length, counts.Count);
        Assert.All(counts, count => Assert.True(
            count is [_, long and > 0, 0L, 0L], $"level, nodes, wrong nodes, surplus rows: {string.Join(", ", count)}"));
    }

    // p is the precision of a node's mean.
    private static IEnumerable<string> Up(string rows, string[] keys)
    {
        yield return $"""
            create table risks as
            select {Path(keys)}, count(*) filter (weight > 0) observations, coalesce(sum(weight), 0) weight, any_value(m) mean,
                   sum(weight * (ratio - m) ^ 2) ss
            from (select *, sum(weight * ratio) over risk / nullif(sum(weight) over risk, 0) m
                  from ({rows}) window risk as (partition by {Path(keys)}))
            group by all
            """;
        yield return $"""
            create table up{keys.Length} as
            select *, weight / (select sum(ss) / sum(observations - 1) from risks where weight > 0) p from risks
            """;
        for (int level = keys.Length; level > 0; level--)
        {
            string parent = Path(keys[..(level - 1)]);
            yield return $"""
                create table nodes{level} as select *, p / (1 + v * p) u, v * u z from up{level},
                (select greatest(0, sum(b) / sum(c)) v from
                  (select sum(p * mean ^ 2) - sum(p * mean) ^ 2 / sum(p) - count(*) + 1 b, sum(p) - sum(p * p) / sum(p) c
                   from (select *, 0 root from up{level}) where p > 0 group by {parent} having count(*) > 1))
                """;
            yield return $"""
                create table up{level - 1} as
                select {parent}, sum(observations) observations, sum(weight) weight, sum(u * mean) / nullif(sum(u), 0) mean,
                       sum(u) p
                from (select *, 0 root from nodes{level}) group by all
                """;
        }
    }

    private static IEnumerable<string> Down(string[] keys)
    {
        yield return "create table rated0 as select mean premium, 1 / p mse from up0";
        for (int level = 1; level <= keys.Length; level++)
        {
            yield return $"""
                create table rated{level} as
                select n.*, a.premium complement, n.z * coalesce(n.mean, 0) + (1 - n.z) * a.premium premium,
                       (1 - n.z) * n.v + (1 - n.z) ^ 2 * a.mse mse
                from nodes{level} n join rated{level - 1} a {(level == 1 ? "on true" : $"using ({Path(keys[..(level - 1)])})")}
                """;
        }
    }

    private static string Differences(string table, string[] keys)
    {
        string sameNode = string.Join(" and ", keys.Select(key => $"e.{key}::varchar = a.{key}::varchar"));
        string sameFigures = string.Join(" and ", s_figures.Select(name =>
            $"coalesce(abs(a.{name}::double - e.{name}) <= 1e-10 * abs(e.{name}), a.{name} is null and e.{name} is null)"));
        return $"""
            select {keys.Length}, count(*), count(*) filter (not ({sameFigures})),
                   (select count(*) from {table}) - (select count(*) from rated{keys.Length})
            from rated{keys.Length} e left join {table} a on {sameNode}
            """;
    }

    private static string Path(string[] keys) => keys.Length == 0 ? "root" : string.Join(", ", keys);
}
