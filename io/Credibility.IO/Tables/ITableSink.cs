namespace Credibility.IO.Tables;

/// <summary>Where the tables of a run are created. Threads may create parts at once.</summary>
internal interface ITableSink
{
    /// <param name="table">Its name, such as <c>premiums</c>.</param>
    /// <param name="columns">The same in every part.</param>
    /// <param name="part">The place of these rows in the table. A sink with a file for each table takes them in order.</param>
    ITableWriter Create(string table, IReadOnlyList<OutputColumn> columns, int part = 0);
}
