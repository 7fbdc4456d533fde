namespace Credibility.IO.Tables;

/// <summary>Where the tables of a run are created. Threads may create parts at once.</summary>
internal interface ITableSink
{
    /// <param name="table">Its name, such as <c>premiums</c>.</param>
    /// <param name="columns">The same in every part.</param>
    /// <param name="part">The place of these rows within the table. A sink that keeps a table in one file takes only 0.</param>
    ITableWriter Create(string table, IReadOnlyList<OutputColumn> columns, int part = 0);
}
