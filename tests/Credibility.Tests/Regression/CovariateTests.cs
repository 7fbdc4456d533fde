using System.Globalization;
using Credibility.Tests.Support;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Tests.Regression;

public sealed class CovariateTests : IDisposable
{
    private const string Risks = LineBook.Job + " --levels risk", Trend = Risks + " --period t";

    private static readonly LineRow[] s_book = LineBook.Draw(seed: 1, covariates: 1, groups: 8);

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("--levels group,risk", 2015, 1)]
    [InlineData("--levels group,risk", 20_240_100, 1)]
    [InlineData("--levels group,risk", 0, -1e-9)]
    [InlineData("--levels risk --estimator iterative", 1.7e9, 86_400)]
    [InlineData("--levels risk --estimator barycenter", 2015, 0.25)]
    public void OriginsAndUnitsChangeNoPremium(string options, double origin, double unit)
    {
        LineRow[] rows = LineBook.Draw(seed: 9, covariates: 2, groups: 10, ragged: !options.Contains("barycenter"));
        Rated plain = Rated.Of(_scratch, LineBook.Write(_scratch, rows), $"{LineBook.Job} {options} {LineBook.At(9, 1)}");
        Rated moved = Rated.Of(
            _scratch,
            LineBook.Write(_scratch, rows, t => LineBook.Text(origin + (unit * t))),
            $"{LineBook.Job} {options} {LineBook.At(origin + (unit * 9), 1)}");

        Close.To(plain["premium"], moved["premium"], 1e-6, floor: 1);
        Close.To(plain["mse"], moved["mse"], 1e-6);
        Close.To(plain["coef_t"], [.. moved["coef_t"].Select(slope => slope * unit)], 1e-6, floor: 1);
    }

    [Theory]
    [InlineData("month ends", "", "2024-09", 12)]
    [InlineData("months", "", "2024-09", 12)]
    [InlineData("quarters", "", "2026-01", 4)]
    [InlineData("years", "", "2032-07", 1)]
    [InlineData("days", "", "2024-03-04", 365.25)]
    [InlineData("weeks", "", "2024-02-26", 365.25 / 7)]
    [InlineData("any day of a month", "--period-unit month", "2024-09", 12)]
    [InlineData("any day of a year", "--period-unit year", "2032-01", 1)]
    public void DatedPeriodsAreRatedAtTheNextOne(string spelling, string unit, string next, double perYear)
    {
        Rated numbers = Rated.Of(_scratch, LineBook.Write(_scratch, s_book), Trend);
        string input = LineBook.Write(_scratch, s_book, Dates(spelling));
        Rated dates = Rated.Of(_scratch, input, $"{Trend} {unit}");

        Close.To(numbers["premium"], dates["premium"], 1e-6, floor: 1);
        Close.To([.. numbers["coef_t"].Select(slope => slope * perYear)], dates["coef_t"], 1e-6, floor: perYear);
        Assert.Equal(9, (double)numbers.Parameters["at"]!["t"]!);
        Assert.Equal(next, (string?)dates.Parameters["at"]!["t"]);
        Close.To(dates["premium"], Rated.Of(_scratch, input, $"{Trend} {unit} --at t={next}")["premium"], floor: 1);
    }

    [Theory]
    [InlineData("quarters", "--period t --at t=2026Q3")]
    [InlineData("month ends", "--period t --at t=2024-11-30")]
    [InlineData("any day of a year", "--period t --period-unit year --at t=2034-10-17")]
    [InlineData("days", "--covariates T --at t=2024-03-06")]
    public void ADateToRateAtIsOnTheScaleOfItsColumn(string spelling, string options) => Close.To(
        Rated.Of(_scratch, LineBook.Write(_scratch, s_book), $"{Trend} --at t=11")["premium"],
        Rated.Of(_scratch, LineBook.Write(_scratch, s_book, Dates(spelling)), $"{Risks} {options}")["premium"],
        1e-6,
        floor: 1);

    [Fact]
    public void FrozenParametersRateALaterBookOfOnePeriodAtItsOwnNext()
    {
        Rated fitted = Rated.Of(_scratch, LineBook.Write(_scratch, s_book), Trend);
        LineRow[] later = [new(0, 0, 2, 30, [12]), new(0, 1, 1, 20, [12])];
        Rated frozen = Rated.Of(_scratch, LineBook.Write(_scratch, later), Trend, "--parameters", fitted.ParametersPath);

        Vector<double> y = CreateVector.DenseOfArray([1.0, 13]);
        DenseOracle oracle = LineBook.Oracle(later, fitted.Within, fitted.Between, fitted.Mean);
        double[] expected =
        [
            .. later.Select(row =>
                oracle.Predict(y * fitted.Mean, 0, i => i == row.Risk ? row.Design * fitted.Between[0] * y : 0).Premium),
        ];
        Close.To(expected, frozen["premium"]);
    }

    [Fact]
    public void ParametersOnOtherCovariatesOrScalesAreRefused()
    {
        string dated = LineBook.Write(_scratch, s_book, Dates("years"));
        string file = Rated.Of(_scratch, dated, $"{Trend} --period-unit year").ParametersPath;

        Rated.Try(dated, Trend, "--parameters", file).Failed(2, "'t'", "--period-unit year");
        Rated.Try(LineBook.Write(_scratch, s_book), Trend, "--parameters", file).Failed(2, "'t'", "as dates");
        Rated.Try(dated, $"{Risks} --covariates w --at w=1", "--parameters", file).Failed(2, "fitted on the covariates t");
    }

    [Theory]
    [InlineData("--covariates t,c1 --at t=9", 2, "'c1'", "c1=VALUE")]
    [InlineData("--period t --at year=9", 2, "'year', which is no covariate", "'t'")]
    [InlineData("--period t --at 9", 2, "pairs such as t=")]
    [InlineData("--period t --at t=9,T=10", 2, "twice")]
    [InlineData("--period t --at t=soon", 2, "a number or a date")]
    [InlineData("--period t --at t=2025-01", 2, "holds numbers")]
    [InlineData("--covariates t,T --at t=9", 2, "twice")]
    [InlineData("--covariates x --at x=9", 2, "predicts")]
    [InlineData("--covariates size --at size=9", 2, "'size'")]
    [InlineData("--covariates a,b,c,d,e,f,g,h,i,j,k,l,m,n,o,p", 2, "at most 16 coefficients")]
    [InlineData("--period t --within 0", 2, "above 0")]
    [InlineData("--period t --from 4 --to 4", 4, "'t' has the same value")]
    [InlineData("--covariates t,c2 --at t=9,c2=1", 4, "'c2' has the same value")]
    [InlineData("--covariates t,w,c1,c3 --at t=9,w=1,c1=1,c3=1", 4, "'c3' follows from 't', 'c1' and the intercept")]
    [InlineData("--period t --from 4 --to 5", 4, "--within")]
    public void AJobThatCannotBeRatedSaysWhy(string options, int exitCode, params string[] phrases)
    {
        LineRow[] rows =
        [
            .. LineBook.Draw(seed: 1, covariates: 2).Select(row =>
                row with { Covariates = [.. row.Covariates, 0.1, 2024 - row.Covariates[0] + (0.3 * row.Covariates[1])] }),
        ];
        Rated.Try(LineBook.Write(_scratch, rows), $"{Risks} {options}").Failed(exitCode, phrases);
    }

    [Fact]
    public void ADatedColumnNeedsADateToRateAt() =>
        Rated.Try(LineBook.Write(_scratch, s_book, Dates("months")), $"{Trend} --at t=9").Failed(2, "holds dates");

    [Theory]
    [InlineData("iterative")]
    [InlineData("barycenter")]
    public void OneLevelEstimatorsRefuseMore(string estimator) =>
        Rated.Try(LineBook.Write(_scratch, s_book), $"{LineBook.Job} --levels group,risk --period t --estimator {estimator}")
            .Failed(2, "one level", "reml");

    [Fact]
    public void ARowWithoutItsCovariateIsInvalid()
    {
        string input = LineBook.Write(_scratch, s_book, t => t == 5 ? "" : LineBook.Text(t)), job = $"{Risks} {LineBook.At(9)}";
        Rated.Try(input, job).Failed(3, "'t'", "missing value");

        LineRow[] kept = [.. s_book.Where(row => row.Covariates[0] != 5)];
        Close.To(
            [.. Rated.Of(_scratch, LineBook.Write(_scratch, kept), job).Mean],
            [.. Rated.Of(_scratch, input, $"{job} --on-invalid skip").Mean],
            1e-6);
    }

    [Fact]
    public void RatingFarFromTheDataIsWarnedOf()
    {
        string input = LineBook.Write(_scratch, s_book, t => LineBook.Text(2016 + t));
        Assert.Contains("far outside", Rated.Try(input, $"{Trend} --at t=25").Succeeded().Error, StringComparison.Ordinal);
        Assert.DoesNotContain("far outside", Rated.Try(input, Trend).Succeeded().Error, StringComparison.Ordinal);
    }

    [Fact]
    public void AGivenInterceptThatWasMeantForARecentYearIsWarnedOf()
    {
        const string Phrase = "such as in year 0";
        string input = LineBook.Write(_scratch, s_book, t => LineBook.Text(2016 + t));
        Assert.Contains(Phrase, Rated.Try(input, $"{Trend} --mean 2,2").Succeeded().Error, StringComparison.Ordinal);
        Assert.DoesNotContain(Phrase, Rated.Try(input, $"{Trend} --mean -4030,2").Succeeded().Error, StringComparison.Ordinal);
    }

    private static Func<double, string> Dates(string spelling)
    {
        var (start, random) = (new DateOnly(2024, 1, 1), new Random(1));
        return period =>
        {
            int step = (int)period - 1;
            return spelling switch
            {
                "months" => $"2024-{step + 1:00}",
                "quarters" => $"{2024 + (step / 4)}Q{(step % 4) + 1}",
                "month ends" => Iso(start.AddMonths(step + 1).AddDays(-1)),
                "years" => Iso(start.AddMonths(6).AddYears(step)),
                "days" => Iso(start.AddDays(55 + step)),
                "weeks" => Iso(start.AddDays(7 * step)),
                "any day of a month" => Iso(start.AddMonths(step).AddDays(random.Next(28))),
                _ => Iso(start.AddYears(step).AddDays(random.Next(365))),
            };
        };

        static string Iso(DateOnly date) => date.ToString("O", CultureInfo.InvariantCulture);
    }
}
