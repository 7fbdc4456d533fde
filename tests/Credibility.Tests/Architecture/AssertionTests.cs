using System.Diagnostics;
using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;

namespace Credibility.Tests.Architecture;

public sealed class AssertionTests
{
    [AssertionsFact]
    public void The_code_under_test_has_its_assertions() => Assert.All(
        ["Credibility.Core", "Credibility.IO", "Credibility.Models", "Credibility.Pipeline"],
        project => Assert.Contains(nameof(Debug), TypesUsedBy(project)));

    /// <summary>Without assertions, the compiler leaves out every call to <see cref="Debug"/>.</summary>
    private static string[] TypesUsedBy(string project)
    {
        using var image = new PEReader(File.OpenRead(Assembly.Load(project).Location));
        MetadataReader metadata = image.GetMetadataReader();
        return [.. metadata.TypeReferences.Select(type => metadata.GetString(metadata.GetTypeReference(type).Name))];
    }

    private sealed class AssertionsFactAttribute : FactAttribute
    {
        public AssertionsFactAttribute()
        {
            if (Environment.GetEnvironmentVariable("CREDIBILITY_TEST_ASSERTIONS") is null)
            {
                Skip = "Set CREDIBILITY_TEST_ASSERTIONS to require a build with assertions.";
            }
        }
    }
}
