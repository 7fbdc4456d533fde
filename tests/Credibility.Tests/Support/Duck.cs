using DuckDB.NET.Data;

namespace Credibility.Tests.Support;

/// <summary>DuckDB, as an independent writer, reader and calculator.</summary>
internal static class Duck
{
    /// <summary>Runs the statements in a fresh database, and returns the last one's rows with null for NULL.</summary>
    public static List<object?[]> Query(params string[] statements)
    {
        using var connection = new DuckDBConnection("DataSource=:memory:");
        connection.Open();
        List<object?[]> rows = [];
        foreach (string statement in statements)
        {
            using DuckDBCommand command = connection.CreateCommand();
            command.CommandText = statement;
            using DuckDBDataReader reader = command.ExecuteReader();
            rows.Clear();
            while (reader.Read())
            {
                rows.Add([.. Enumerable.Range(0, reader.FieldCount).Select(i => reader.IsDBNull(i) ? null : reader.GetValue(i))]);
            }
        }

        return rows;
    }

    public static string WriteParquet(string path, string select, string options = "")
    {
        Query($"copy ({select}) to {Quote(path)} (format parquet{(options.Length > 0 ? ", " : "")}{options})");
        return path;
    }

    public static string Quote(string text) => $"'{text.Replace("'", "''", StringComparison.Ordinal)}'";
}
