using System.Text;
using Credibility.Batch.Reporting;
using Credibility.Core.Contracts;
using Credibility.Pipeline.Results;

namespace Credibility.Tests.Reporting;

public sealed class PagePartTests
{
    [Theory]
    [InlineData(0, 1, "0 0.2 0.4 0.6 0.8 1")]
    [InlineData(1352, 2061, "1200 1400 1600 1800 2000 2200")]
    [InlineData(-0.13, 0.1, "-0.15 -0.1 -0.05 0 0.05 0.1")]
    [InlineData(0, 2.5e6, "0 500,000 1M 1.5M 2M 2.5M")]
    [InlineData(100, 100, "90 95 100 105 110")]
    [InlineData(double.MinValue, double.MaxValue, "0 0.2 0.4 0.6 0.8 1")]
    public void Ticks_are_round(double least, double greatest, string labels) =>
        Assert.Equal(labels, string.Join(' ', Axis.Linear("", least, greatest).Labels));

    [Theory]
    [InlineData('"')]
    [InlineData('語')]
    public void No_content_makes_a_page_of_two_megabytes(char letter)
    {
        string text = new(letter, 5000);
        var page = new HtmlPage(text, text);
        page.Warnings([.. Enumerable.Repeat(new Core.Finding("code", text), 1000)]);
        SummaryCell[] row = [.. Enumerable.Repeat<SummaryCell>(text, 100)];
        for (int table = 0; table < 100; table++)
        {
            page.Table(text, new SummaryTable([.. Enumerable.Repeat(text, 100)], [.. Enumerable.Repeat(row, 1000)]));
        }

        Assert.InRange(Encoding.UTF8.GetByteCount(page.ToString()), 0, 2_000_000);
        Assert.Contains("The page is full", page.ToString());
    }

    [Fact]
    public void Movers_of_parts_that_were_stored_merge_into_those_of_the_whole()
    {
        var random = new Random(7);
        Mover[] all = [.. Enumerable.Range(0, 500).Select(i => new Mover(random.Next(1, 90), i, 2, 3, 0, $"é / {i}"))];
        var whole = new Movers();
        foreach (Mover[] chunk in all.Chunk(37))
        {
            var part = new Movers();
            Array.ForEach(chunk, mover => part.Offer(mover));
            whole.Merge(new Movers { Numbers = part.Numbers });
        }

        Assert.Equal(
            all.OrderByDescending(mover => mover.Score).Take(10), Enumerable.Range(0, whole.Count).Select(i => whole[i]));
    }
}
