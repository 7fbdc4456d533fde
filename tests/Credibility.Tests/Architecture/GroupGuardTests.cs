using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Pipeline.Results;

namespace Credibility.Tests.Architecture;

/// <summary>The book has one group at its top level, and two at the next.</summary>
public sealed class GroupGuardTests
{
    [Fact]
    public void Results_for_every_group_or_for_none_pass()
    {
        Assert.Null(Refusal([[[1], [2]], [[3, 4], [5, 6]]]));
        Assert.Null(Refusal([]));
    }

    [Fact]
    public void A_column_of_another_length_is_refused()
    {
        Assert.Contains("1 values of 'premium' at level 2, and the run needs 2", Refusal([[[1], [2]], [[3, 4], [5]]]));
        Assert.Contains("2 values of 'weight' at level 1, and the run needs 1", Refusal([[[3, 4], [5, 6]], [[1], [2]]]));
    }

    [Fact]
    public void A_missing_level_or_column_is_refused()
    {
        Assert.Contains("1 levels of groups, and the run needs 2", Refusal([[[1], [2]]]));
        Assert.Contains("1 columns at level 2, and the run needs 2", Refusal([[[1], [2]], [[3, 4]]]));
    }

    private static string? Refusal(double[][][] groups)
    {
        var fit = new Fit { Estimator = "given", Parameters = [], Warnings = [], Summary = [], Groups = groups };
        try
        {
            ResultGuard.CheckGroups(new ResultShape([new("weight"), new("premium")], []), fit, [1, 2]);
            return null;
        }
        catch (CredibilityException error)
        {
            return error.Message;
        }
    }
}
