using Credibility.Tests.Support;

namespace Credibility.Tests.Solving;

/// <summary>
/// The figures are from R, by other routes than the tool's: the network in terms of its three routes, the balance with the
/// loss eliminated, and the rest by adding precisions.
/// </summary>
public sealed class SolveSampleTests
{
    [Theory]
    [InlineData("network-flows.json",
        new[] { 713.439108062, 436.560891938, 265.686106346, 447.753001715, 702.246998285 },
        new[] { 53.2993745518, 53.2993745518, 18.6784656004, 53.7320714844, 53.7320714844 })]
    [InlineData("material-balance.json",
        new[] { 120.955194, 506.494043328, 496.476253702, 125.955697089, 5.01728653745 },
        new[] { 0.968624907309, 1.76933864993, 1.76933864993, 0.968624907309, 2.17129229142 })]
    [InlineData("nested-sampling.json",
        new[] { 12.5098791398, 0.223653652468, -0.171719296167, 0.131622134013 },
        new[] { 0.181188452412, 0.191093373847, 0.195806652786, 0.208391553371 })]
    [InlineData("calibration.json", new[] { 0.482840236686, 2.09246548323 }, new[] { 0.384615384615, 0.0211441314134 })]
    [InlineData("structural-parameters.json",
        new[] { 0.746455037469, 4.7425062448, 0.0152883014155 }, new[] { 0.0252382485989, 0.439987131747, 0.00894229348784 })]
    public void A_sample_gives_the_figures_of_R(string sample, double[] estimates, double[] errors)
    {
        var solved = Solved.Sample(sample);

        Close.To(estimates, solved["estimate"]);
        Close.To(errors, solved["standard_error"]);
        Assert.Empty(solved.Run.Error);
    }

    [Fact]
    public void A_measurement_carries_the_error_that_calibration_left()
    {
        var solved = Solved.Sample("calibration.json");
        Solved measurement = solved with { Result = solved.Result["measurement"]! };

        Close.To([24.9726939212], measurement["estimate"]);
        Close.To([0.225338881236], measurement["standard_error"]);
        Assert.Matches(@"specimen +22 +5 +24\.9727 +0\.225339", solved.Run.Out);
    }

    [Fact]
    public void Redundant_observations_are_named() =>
        Assert.Contains("no weight: balance at B, balance at C, ", Solved.Sample("network-flows.json").Run.Out);

    [Theory]
    [InlineData("[1150, 0, 0, 1150.001, 270]", "'into D'", "'out of A'", "is 0.001 too")]
    [InlineData("[1150, -7, 0, 1150, 270]", "'balance at B' is fixed by the prior, but is 7 too low")]
    public void Observations_that_contradict_a_constraint_are_refused(string observed, params string[] phrases) =>
        Solved.Refused(Solved.Changed("network-flows.json", $$"""{"observed": {{observed}} }"""), 4, phrases);

    [Theory]
    [InlineData("""{"format": null}""", "Add \"format\": 1")]
    [InlineData("""{"format": 2}""", "reads only 1")]
    [InlineData("""{"desing": 1}""", "The nearest is 'design'")]
    [InlineData("""{"design": null}""", "\"design\" is missing")]
    [InlineData("""{"observation_mean": [1]}""", "keys of both")]
    [InlineData("""{"design": [[1, 0]]}""", "Give it 4, one for each number of \"observed\"")]
    [InlineData("""{"design": [[1, 0], [1], [1, 2], [1, 3]]}""", "row 2 of \"design\"")]
    [InlineData("""{"prior_mean": [0, "2"]}""", "entry 2 of \"prior_mean\"")]
    [InlineData("""{"prior_mean": [0, 1e999]}""", "entry 2 of \"prior_mean\"")]
    [InlineData("""{"observed": []}""", "\"observed\" has 0 numbers")]
    [InlineData("""{"prior_covariance": [1, -1]}""", "variance 2 of \"prior_covariance\"")]
    [InlineData("""{"prior_covariance": [[1e9, 0.1], [0.2, 1e-9]]}""", "\"prior_covariance\" is not symmetric")]
    [InlineData("""{"prior_covariance": [[1e9, 1.001], [1.001, 1e-9]]}""", "\"prior_covariance\" gives some combination")]
    [InlineData("""{"prior_covariance": [[1, 1e-20], [1e-20, 0]]}""", "\"prior_covariance\" gives some combination")]
    [InlineData("""{"names": ["a", "a"]}""", "\"names\" has \"a\" more than once")]
    [InlineData("""{"homogeneous": "yes"}""", "true or false")]
    [InlineData("""{"measurement": {"observd": [1]} }""", "in \"measurement\": there is no key \"observd\"")]
    public void A_faulty_file_is_refused_by_its_key(string changes, string phrase) =>
        Solved.Refused(Solved.Changed("calibration.json", changes), 3, phrase);

    [Fact]
    public void Moments_must_be_possible_together() => Solved.Refused(
        Solved.Changed("structural-parameters.json", """{"observation_covariance": [0.0034, 0.5, 0.0005]}"""),
        3, "\"cross_covariance\" gives some combination");

    [Fact]
    public void Observations_in_the_wrong_units_get_a_warning() => Assert.Contains(
        "Check the units", Solved.Text(Solved.Changed("structural-parameters.json", """{"observed": [76, 4.9, 0]}""")).Run.Error);

    [Theory]
    [InlineData("{\n\"format\": 1,\n\"observed\": [NaN]\n}", "at line 3.")]
    [InlineData("""{ "format": "1" }""", "the number 1, without quotes")]
    public void A_slip_in_the_JSON_is_located(string problem, string phrase) => Solved.Refused(problem, 3, phrase);

    [Fact]
    public void A_list_may_end_with_a_comma() => Close.To([3.0], Solved.Text("""
        { "format": 1, "prior_mean": [2,], "prior_covariance": [1], "design": [[1],], "error_covariance": [1], "observed": [4], }
        """)["estimate"]);

    [Fact]
    public void The_result_never_replaces_the_problem()
    {
        using var scratch = new Scratch();
        string path = scratch.Write("problem.json", File.ReadAllText(Tool.Sample("calibration.json")));

        Tool.Run("solve", path, "--out", path).Failed(2, "own file");
    }
}
