using System.Globalization;
using System.Runtime.CompilerServices;
using Credibility.Core;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using static Credibility.Models.Excess.ExcessOptions;

namespace Credibility.Models.Excess;

/// <summary>Marks what is wrong with a treaty once both inputs are in, and passes its sums on to be totalled.</summary>
internal sealed class TreatyChecks(ExcessSettings settings, TreatySums sums) : NodeMap(TreatySums.Sums + Faults)
{
    private const int NoExposure = 0, Negative = 1, NoYears = 2, TooFewClaims = 3, TermsDiffer = 4, BadTerms = 5, Faults = 6;

    private readonly int _years = sums.Least(Years), _claims = sums.Least(Claims);
    private readonly int[] _terms = [.. settings.Terms.Select(term => sums.Least(term.Option))];

    /// <summary>The book's totals of the treaties' sums.</summary>
    /// <exception cref="CredibilityException">Some treaty's rows contradict one another.</exception>
    public double[] Run(Book book)
    {
        double[] totals = book.Risks.Sum(this, Outputs).Totals;
        int fault = Array.FindIndex(totals, 0, Faults, count => count > 0);
        if (fault < 0)
        {
            return totals[Faults..];
        }

        (string problem, string cure) = Describe(fault);
        string count = totals[fault].ToString("N0", CultureInfo.InvariantCulture);
        throw CredibilityException.Input($"Treaties with {problem}: {count}. One is {book.NameRisk(this, fault)}. {cure}");
    }

    [MethodImpl(Simd.Hot)]
    public override void Apply(Columns statistics, Columns parent, Columns output)
    {
        for (int sum = 0; sum < TreatySums.Sums; sum++)
        {
            statistics[sum].CopyTo(output[Faults + sum]);
        }

        for (int row = 0; row < statistics.Rows; row++)
        {
            double captured = statistics[TreatySums.Captured][row], all = statistics[TreatySums.AllClaims][row];
            bool negative = (_years >= 0 && statistics[_years][row] < 0) || (_claims >= 0 && statistics[_claims][row] < 0);
            (bool differ, bool bad) = (false, false);
            for (int term = 0; term < _terms.Length; term++)
            {
                if (_terms[term] >= 0)
                {
                    double least = statistics[_terms[term]][row];
                    differ |= least != statistics[_terms[term] + 1][row];
                    bad |= term == 0 ? least < settings.CaptureLevel : least <= 0;
                }
            }

            output[NoExposure][row] = statistics[TreatySums.ExposureRows][row] == 0 ? 1 : 0;
            output[Negative][row] = negative ? 1 : 0;
            output[NoYears][row] = statistics[TreatySums.Years][row] == 0 && captured + all > 0 ? 1 : 0;
            output[TooFewClaims][row] = _claims >= 0 && all < captured ? 1 : 0;
            output[TermsDiffer][row] = differ ? 1 : 0;
            output[BadTerms][row] = bad ? 1 : 0;
        }
    }

    private (string Problem, string Cure) Describe(int fault) => fault switch
    {
        NoExposure => (
            $"claims but no valid row in {settings.ExposuresPath}",
            "Add their exposure, or take their claims out; and check that both inputs spell the keys alike."),
        Negative => ($"a negative value for {Years} or {Claims}", $"Mend their rows in {settings.ExposuresPath}."),
        NoYears => ("claims in 0 years", $"Mend the column of {Years} in {settings.ExposuresPath}."),
        TooFewClaims => (
            $"more claims above {Capture} than claims in all",
            $"The column of {Claims} must count the large claims too, over the same years."),
        TermsDiffer => (
            $"terms that differ among their rows in {settings.ExposuresPath}",
            "Put the terms to be priced in every row of a treaty."),
        _ => (
            $"a {Retention} below {Capture}, or a {Limit} or {ForecastYears} that is not above 0",
            $"Mend their rows in {settings.ExposuresPath}. Rate treaties without a limit in a run without {Limit}."),
    };
}
