using Credibility.Core.Contracts;
using Credibility.Models.Catalog;
using Credibility.Pipeline.Jobs;

namespace Credibility.Tests.Support;

internal static class JobFiles
{
    /// <summary>The checked job of a file, without reading its inputs.</summary>
    public static RatingJob Build(string path)
    {
        (IReadOnlyList<string> inputs, OptionValues options) = JobFile.Read(path, JobOptions.All(BuiltInModels.Catalog))
            .OverriddenBy([], new OptionValues(new Dictionary<string, IReadOnlyList<string>>()));
        return JobBuilder.Build(inputs, options, BuiltInModels.Catalog);
    }
}
