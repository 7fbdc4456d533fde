using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.IO.Formats.Parquet;

namespace Credibility.Pipeline.Jobs;

internal enum OutputFormat
{
    Parquet,
    Csv,
    SnappyParquet,
    ZstdParquet,
}

/// <summary>Reads <c>--format</c> and <c>--compression</c>, which together choose an <see cref="OutputFormat"/>.</summary>
internal static class OutputFormats
{
    public static OutputFormat Read(OptionValues options)
    {
        OutputFormat parquet = ReadParquet(options);
        if (options.Choice(JobOptions.Format, "parquet", "csv") != "csv")
        {
            return parquet;
        }

        if (parquet != OutputFormat.Parquet)
        {
            throw CredibilityException.Usage(
                $"{JobOptions.Compression} is for Parquet results. Give --compression none, or leave --format csv out.");
        }

        return OutputFormat.Csv;
    }

    public static OutputFormat ReadParquet(OptionValues options) =>
        options.Choice(JobOptions.Compression, "none", "snappy", "zstd") switch
        {
            "snappy" => OutputFormat.SnappyParquet,
            "zstd" => OutputFormat.ZstdParquet,
            _ => OutputFormat.Parquet,
        };

    public static ParquetCompression Compression(this OutputFormat format) => format switch
    {
        OutputFormat.SnappyParquet => ParquetCompression.Snappy,
        OutputFormat.ZstdParquet => ParquetCompression.Zstd,
        _ => ParquetCompression.None,
    };
}
