using Credibility.Core.Numerics;
using Credibility.Models.Evolutionary;

namespace Credibility.Tests.Evolutionary;

public sealed class WalkLikelihoodTests
{
    [Fact]
    public void The_kernel_for_a_random_walk_gives_the_very_numbers_of_the_general_one()
    {
        const int Risks = 43, Depth = 30;
        var random = new Random(2);
        using var histories = new ColumnBuffer(1 + (3 * Depth), Risks);
        for (int risk = 0; risk < Risks; risk++)
        {
            int count = risk % (Depth + 1);
            double time = 2000;
            histories[0][risk] = count;
            for (int row = 0; row < count; row++)
            {
                time += random.Next(4) / 2.0;
                histories[1 + (3 * row)][risk] = 0.5 + (50 * random.NextDouble());
                histories[2 + (3 * row)][risk] = random.NextDouble();
                histories[3 + (3 * row)][risk] = time;
            }
        }

        double[] values = [0.6, 1.3, 0.02, 0.004, 1, 0, 0];
        int[] open = [Parameter.Mean, Parameter.Within, Parameter.Between, Parameter.Drift];
        var clock = new Clock(1, 2050);
        var general = new LikelihoodMap(values, hasShocks: false, open, clock, unit: 2);
        var special = new WalkLikelihoodMap(values, clock, unit: 2);
        using ColumnBuffer expected = new(general.Outputs, Risks), actual = new(special.Outputs, Risks);
        general.Apply(histories.All, default, expected.All);
        special.Apply(histories.All, default, actual.All);

        Assert.True(WalkLikelihoodMap.Suits(values, hasShocks: false, open));
        Assert.Equal(general.Outputs, special.Outputs);
        for (int column = 0; column < general.Outputs; column++)
        {
            Assert.Contains(expected[column].ToArray(), sum => sum != 0);
            Assert.Equal(expected[column].ToArray(), actual[column].ToArray());
        }
    }
}
