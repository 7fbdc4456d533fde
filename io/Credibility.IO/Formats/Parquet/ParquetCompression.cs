namespace Credibility.IO.Formats.Parquet;

/// <summary>How the pages of a written file are compressed.</summary>
internal enum ParquetCompression
{
    None,
    Snappy,
    Zstd,
}
