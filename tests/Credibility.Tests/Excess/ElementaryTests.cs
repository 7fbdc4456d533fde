using System.Runtime.Intrinsics;
using Credibility.Models.Excess;

namespace Credibility.Tests.Excess;

public sealed class ElementaryTests
{
    [Fact]
    public void Exponentials_and_logs_agree_with_the_runtimes()
    {
        var random = new Random(8);
        for (int draw = 0; draw < 100_000; draw++)
        {
            double x = (random.NextDouble() - 0.5) * (draw % 2 == 0 ? 1380 : 2), y = Math.Exp(x);
            Assert.InRange(Elementary.Exp(Vector256.Create(x))[draw % 4] / y, 1 - 5e-16, 1 + 5e-16);
            Assert.InRange(Elementary.Log(Vector256.Create(y))[draw % 4] / Math.Log(y), 1 - 7e-16, 1 + 7e-16);
        }

        Assert.Equal(1, Elementary.Exp(Vector256<double>.Zero)[0]);
        Assert.Equal(0, Elementary.Log(Vector256<double>.One)[0]);
        Assert.True(double.IsNaN(Elementary.Exp(Vector256.Create(double.NaN))[0]));
    }
}
