using Credibility.Core;
using Credibility.Core.Passes;
using Credibility.Core.Vectors;
using Credibility.Tests.Support;
using MathNet.Numerics.LinearAlgebra;
using Readout = Credibility.Core.Vectors.Reading;

namespace Credibility.Tests.Vectors;

public class VectorSweepTests
{
    public static TheoryData<VectorForm, int, int[], int> Books => new()
    {
        { VectorForm.Regression, 1, [3, 19], 1 },
        { VectorForm.Regression, 2, [2, 9, 21], 2 },
        { VectorForm.Regression, 3, [3, 17], 1 },
        { VectorForm.Regression, 16, [11], 9 },
        { VectorForm.Jewell, 2, [2, 5, 19], 1 },
        { VectorForm.Jewell, 5, [2, 10], 5 },
        { VectorForm.Venter, 2, [18], 0 },
        { VectorForm.Venter, 4, [4, 13], 3 },
    };

    [Theory]
    [MemberData(nameof(Books))]
    public void Every_nodes_premium_and_mse_equal_the_dense_oracles(VectorForm form, int size, int[] counts, int rank)
    {
        var book = new RandomVectorBook(size, form, size, counts, rank);
        Vector<double> y = book.Draw(size);
        Readout[] readings = [Readout.Estimate(y), Readout.Mse(y)];
        foreach (VectorPrior? prior in Priors(book))
        {
            DenseOracle oracle = book.Oracle(book.Truth, prior);
            (double Premium, double Mse)[][] expected = [.. counts.Select((count, level) =>
                Enumerable.Range(0, count).Select(node => book.Predict(oracle, prior, level, node, y)).ToArray())];
            VectorLikelihood model = book.Likelihood(prior);
            Widths.ForEach(() =>
            {
                VectorSweep sweep = model.Sweep(book.Truth);
                VectorRater rater =
                    VectorFit.Rater(model.Evidence, VectorFit.OfBook(sweep), VectorFit.OfParents(sweep), readings);
                for (int level = 0; level < counts.Length; level++)
                {
                    double[][] results = level < counts.Length - 1
                        ? sweep.ReadGroups(level, readings)
                        : ((MemoryLevel)model.Book.Risks).Map(rater);
                    Close.To([.. expected[level].Select(node => node.Premium)], results[0], 1e-9, floor: 1, "premium");
                    Close.To([.. expected[level].Select(node => node.Mse)], results[1], 1e-9, floor: 1, "mse");
                }
            });
        }
    }

    [Theory]
    [MemberData(nameof(Books))]
    public void The_deviance_and_its_slopes_follow_the_dense_oracles(VectorForm form, int size, int[] counts, int rank)
    {
        const double Step = 1e-6;
        var book = new RandomVectorBook(size + 100, form, size, counts, rank);
        VectorVariances truth = book.Truth, direction = new RandomVectorBook(7, form, size, counts, size).Truth;
        foreach (VectorPrior? prior in Priors(book))
        {
            VectorLikelihood likelihood = book.Likelihood(prior);
            VectorDeviance here = likelihood.At(truth);
            double Dense(VectorVariances variances) => book.Oracle(variances, prior).Deviance;
            Close.To(Dense(direction) - Dense(truth), likelihood.At(direction).Value - here.Value, 1e-7, floor: 1);

            for (int slot = -1; slot < counts.Length; slot++)
            {
                VectorVariances Moved(double step) => new(
                    truth.Within + ((slot < 0 ? step : 0) * direction.Within),
                    [.. truth.Between.Select((held, level) =>
                        held + ((slot == level ? step : 0) * direction.Between[level]))]);
                Matrix<double> product =
                    slot < 0 ? here.ByWithin! * direction.Within : here.ByBetween[slot] * direction.Between[slot];
                double difference = Dense(Moved(Step)) - Dense(Moved(-Step));
                Close.To(difference / (2 * Step), product.Trace(), 1e-5, floor: 10, $"slot {slot}");
            }
        }
    }

    [Fact]
    public void Readings_give_the_textbook_results_in_the_users_coordinates()
    {
        MatrixBuilder<double> build = Matrix<double>.Build;
        Matrix<double> toUser = build.DenseOfRowMajor(2, 2, [2.0, -7, 0, 0.5]);
        Matrix<double> between = build.DenseOfRowMajor(2, 2, [3.0, 1, 1, 2]);
        Matrix<double> information = build.DenseOfRowMajor(2, 2, [5.0, -2, -2, 4]), inverse = toUser.Inverse();
        Vector<double> origin = Vector<double>.Build.Dense([10, 20]), mean = Vector<double>.Build.Dense([1, 2]);
        Vector<double> own = Vector<double>.Build.Dense([4, -3]);
        var basis = new Basis(origin, toUser, inverse);

        Vector<double> score = toUser.Transpose() * information * (own - origin), centre = basis.MeanFromUser(mean);
        double[] evidence = [.. Symmetric.Pack(toUser.Transpose() * information * toUser), .. score];
        var rater = new VectorRater(
            new StoredEvidence(2),
            build.DenseIdentity(1),
            Symmetric.Sandwich(inverse, between),
            [[centre[0]], [centre[1]], [0], [0], [0]],
            [basis.Estimate(0), basis.Complement(1), basis.Factor(0, 1), basis.Factor(1, 0), basis.Mse(0, 0), basis.Mse(0, 1)]);
        double[][] results = new MemoryLevel([.. evidence.Select(value => new[] { value })], [0], 1).Map(rater);

        Matrix<double> z = between * (between + information.Inverse()).Inverse(), mse = between - (z * between);
        double[] expected = [(mean + (z * (own - mean)))[0], mean[1], z[0, 1], z[1, 0], mse[0, 0], mse[0, 1]];
        Close.To(expected, [.. results.Select(column => column[0])], 1e-9);
    }

    [Fact]
    public void The_collective_keeps_its_digits_when_every_risk_is_fully_credible()
    {
        var risks = new MemoryLevel([[1e15, 3e15, 7e15], [1e15, 6e15, 42e15]], [0, 0, 0], 1);
        var variances = new VectorVariances(Symmetric.Identity(1), [Symmetric.Identity(1) * 0.3]);
        var sweep = new VectorSweep(new Book(new Hierarchy([]), risks), new StoredEvidence(1), variances);
        Close.To([3, 0.1], [sweep.Collective.Mean[0], sweep.Collective.Mse[0, 0]], 1e-12);
    }

    [Fact]
    public void A_mean_that_the_evidence_leaves_open_is_refused()
    {
        var risks = new MemoryLevel([[1, 2], [3, 6], [9, 18], [1, 1], [3, 3]], [0, 0], 1);
        var variances = new VectorVariances(Symmetric.Identity(1), [Symmetric.Identity(2)]);
        CredibilityException error = Assert.Throws<CredibilityException>(
            () => new VectorSweep(new Book(new Hierarchy([]), risks), new StoredEvidence(2), variances));
        Assert.Contains("do not determine the collective mean", error.Message);
    }

    private static VectorPrior?[] Priors(RandomVectorBook book)
    {
        Vector<double> mean = book.Draw(book.Size), doubt = book.Draw(book.Size);
        return [null, new(mean), new(mean, doubt.OuterProduct(doubt))];
    }
}
