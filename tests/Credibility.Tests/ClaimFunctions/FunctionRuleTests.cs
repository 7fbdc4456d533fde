using Credibility.Tests.Pipeline;
using Credibility.Tests.Support;
using static Credibility.Tests.ClaimFunctions.ClaimBook;

namespace Credibility.Tests.ClaimFunctions;

public sealed class FunctionRuleTests
{
    [Theory]
    [InlineData(Semilinear, "", "premium")]
    [InlineData(Semilinear, " --optimal", "premium")]
    [InlineData(Distribution, "", "premium + cdf_1 + cdf_5 + cdf_9")]
    [InlineData(Distribution, " --second-moments", "premium + variance")]
    public void ParametersFreezeTheModelAndRowOrderDoesNotMoveIt(string model, string form, string figure)
    {
        using ClaimBook book = Ragged(400);
        book.Rate(model + form).Succeeded();
        book.Rate($"{model} --parameters {book["out/parameters.json"]}", "frozen").Succeeded();
        Close.To(book.Column(figure), book.Column(figure, "frozen"), 1e-9);

        using var reversed = new ClaimBook([.. book.Claims.Select(own => own.AsEnumerable().Reverse().ToArray())]);
        reversed.Rate($"{model}{form} --threads 1").Succeeded();
        Close.To(book.Column(figure), reversed.Column(figure), 1e-6);
    }

    [Theory]
    [InlineData(Semilinear, "--grid 50,100", "--trim 70")]
    [InlineData(Distribution, "--grid 50,100", "--grid 50,70")]
    [InlineData(Distribution, "--points 2", "--points 3")]
    public void ParametersServeOnlyTheirOwnPoints(string model, string own, string other)
    {
        using ClaimBook book = Ragged();
        book.Rate($"{model} {own}").Succeeded();
        book.Rate($"{model} {own} --parameters {book["out/parameters.json"]}", "same").Succeeded();
        book.Rate($"{model} {other} --parameters {book["out/parameters.json"]}", "other").Failed(2, "asks for other points");
    }

    [Theory]
    [InlineData(Semilinear)]
    [InlineData(Distribution)]
    public void LossesInPiecesAreRatedAsTheirSums(string model)
    {
        using var scratch = new Scratch();
        string whole = $"select region, risk, year, amount from {Duck.Quote(Tool.Sample("distribution.csv"))}";
        Rate(whole, "whole");
        Rate($"select * replace (amount / 2 as amount) from ({whole}), range(2)", "pieces", "--period", "year", "--sum-periods");
        ModelJobs.AssertSameTables(scratch["whole"], scratch["pieces"]);

        void Rate(string rows, string name, params string[] more) => Tool.Run(
        [
            "rate", Duck.WriteParquet(scratch[name + ".parquet"], rows), .. model.Split(' '), "--loss", "amount",
            "--out", scratch[name], .. more,
        ]).Succeeded();
    }

    [Fact]
    public void ATariffOfPowerTwoKeepsTheWeightsEqual()
    {
        using ClaimBook book = Ragged(400);
        book.Rate(Semilinear, "plain").Succeeded();
        book.Rate($"{Semilinear} --prior two --power 2").Succeeded();
        Close.To(book.Column("premium / 2", "plain"), book.Column("premium"));
        Assert.Equal(2, (double)Books.Json(book["out"], "parameters.json")["tariff_power"]!);
    }

    [Theory]
    [InlineData(Semilinear + " --weight two", 2, "takes no --weight")]
    [InlineData(Distribution + " --prior two", 2, "--power 2")]
    [InlineData("--model semilinear --levels region,risk", 2, "one column for --levels")]
    [InlineData(Semilinear + " --trim 5 --optimal", 2, "--trim has no use with --optimal")]
    [InlineData(Semilinear + " --trim 5 --grid 1,2", 2, "--grid has no use")]
    [InlineData(Semilinear + " --optimal --points 16", 2, "from 1 to 15")]
    [InlineData(Distribution + " --grid 3,2", 2, "2 follows 3")]
    [InlineData(Distribution + " --grid 1,2 --points 2", 2, "--points has no use")]
    [InlineData(Distribution + " --second-moments --grid 1", 2, "--grid has no use")]
    [InlineData(Semilinear + " --trim 0", 4, "makes every observation the same")]
    [InlineData(Semilinear + " --optimal --grid 1e9", 4, "fall in one bin")]
    [InlineData(Distribution + " --period year --sum-periods", 4, "needs a weight of 1")]
    public void WhatDoesNotSuitTheModelIsRefused(string options, int exitCode, string phrase)
    {
        using ClaimBook book = Ragged(20);
        book.Rate(options).Failed(exitCode, phrase);
    }

    [Theory]
    [InlineData(Semilinear, "1 2 3", "Fewer than two risks")]
    [InlineData(Distribution, "1|2|3", "No risk has two observations")]
    [InlineData(Semilinear, "4 4|4 4", "the same value")]
    [InlineData(Distribution + " --second-moments", "0 1 1|0 0 1|1 1 0", "only two values")]
    public void BooksThatCannotSupportItAreRefused(string options, string claims, string phrase)
    {
        using var book = new ClaimBook(
            [.. claims.Split('|').Select(own => own.Split(' ').Select(digit => (double)(digit[0] - '0')).ToArray())]);
        book.Rate(options).Failed(4, phrase);
    }
}
