using DuckDB.NET.Data;

namespace Credibility.Benchmarks.Peers;

/// <summary>DuckDB, as the rival and as the judge of whether two results agree.</summary>
internal static class DuckDb
{
    public const string Verb = "duckdb";

    public static int RunHere(string threads, string script)
    {
        Execute($"set threads = {threads}; {script}");
        return 0;
    }

    public static void Execute(string sql) => Use(sql, command => command.ExecuteNonQuery());

    public static void Copy(string parquet, string query) => Execute($"copy ({query}) to {Quote(parquet)} (format parquet)");

    public static T Value<T>(string sql) => Use(sql, command => (T)command.ExecuteScalar()!);

    public static string Quote(string text) => $"'{text.Replace("'", "''")}'";

    private static T Use<T>(string sql, Func<DuckDBCommand, T> run)
    {
        using var connection = new DuckDBConnection("DataSource=:memory:");
        connection.Open();
        using DuckDBCommand command = connection.CreateCommand();
        command.CommandText = sql;
        return run(command);
    }
}
