using Credibility.Core;

namespace Credibility.Models.Crossed;

/// <summary>Finds the factors that are not really crossed, and the variances that the book therefore cannot tell.</summary>
internal static class Confounding
{
    /// <summary>Each factor's variance, then the interaction's: as given, 0 if it cannot be estimated, or else null.</summary>
    public static double?[] Settle(Margins margins, CrossedSettings settings, List<Finding> warnings)
    {
        IReadOnlyList<string> names = settings.Factors;
        double?[] known = [.. settings.Between.Take(names.Count), settings.Interaction];
        for (int factor = 0; factor < names.Count; factor++)
        {
            if (margins.Observed[factor] < 2 && known[factor] is null)
            {
                known[factor] = 0;
                warnings.Add(new Finding(
                    ModelCodes.LevelConfounded,
                    $"Only one '{names[factor]}' has observations, so it cannot be told from the collective: its "
                    + "variance is set to 0."));
            }

            for (int earlier = 0; earlier < factor; earlier++)
            {
                if (margins.Observed[factor] > 1 && margins.Observed[earlier] > 1)
                {
                    SettlePair(earlier, factor);
                }
            }
        }

        int whole = Array.FindIndex(margins.Observed, levels => levels == margins.Cells.Count);
        if (known[^1] is null && whole >= 0)
        {
            known[^1] = 0;
            warnings.Add(new Finding(
                ModelCodes.LevelConfounded,
                $"Each '{names[whole]}' has only one observed cell, so the interaction cannot be told from it: the "
                + "interaction variance is set to 0."));
        }

        return known;

        void SettlePair(int first, int second)
        {
            bool firstInside = margins.IsNested(first, second), secondInside = margins.IsNested(second, first);
            if (firstInside && secondInside)
            {
                bool open = known[first] is null && known[second] is null;
                known[second] = open ? 0 : known[second];
                warnings.Add(new Finding(
                    ModelCodes.LevelConfounded,
                    $"'{names[first]}' and '{names[second]}' divide the book in the same way, so one of them can be "
                    + "left out of --levels." + (open ? $" The variance of '{names[second]}' is set to 0." : "")));
            }
            else if (firstInside || secondInside)
            {
                (string inner, string outer) = firstInside ? (names[first], names[second]) : (names[second], names[first]);
                warnings.Add(new Finding(
                    ModelCodes.FactorNested,
                    $"'{inner}' is nested in '{outer}', not crossed with it: each '{inner}' is seen with only one "
                    + $"'{outer}'. --model hierarchical --levels {outer},{inner} is made for that."));
            }
        }
    }
}
