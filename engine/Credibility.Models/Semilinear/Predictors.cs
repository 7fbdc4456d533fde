using System.Text.Json.Nodes;
using Credibility.Core.Contracts;
using Credibility.Models.ClaimFunctions;

namespace Credibility.Models.Semilinear;

/// <summary>What the semilinear model predicts from: claims trimmed at the one point, or the bins that the points end.</summary>
internal sealed record Predictors(bool Trims, double[] Points)
{
    public const int MaxEdges = 15;

    private const string TrimKey = "trim", EdgesKey = "edges";

    /// <summary>x, and then the predictors. The first bin is left out, since the others determine it.</summary>
    public ClaimFunction[] Functions => Trims
        ? [ClaimFunction.Identity, ClaimFunction.Trimmed(Points[0])]
        : [ClaimFunction.Identity, .. Points.Zip([.. Points[1..], double.PositiveInfinity], ClaimFunction.Bin)];

    public static Predictors Read(JsonObject file)
    {
        if (!file.ContainsKey(EdgesKey))
        {
            return new(Trims: true, FunctionSettings.Numbers(file, TrimKey, 1));
        }

        double[] edges = FunctionSettings.Numbers(file, EdgesKey);
        return new(Trims: false, FunctionSettings.RequireAscending(GivenParameter.InFile(EdgesKey), edges, MaxEdges));
    }

    public JsonObject ToJson() => Trims ? new() { [TrimKey] = Points[0] } : new() { [EdgesKey] = JsonList.Of(Points) };
}
