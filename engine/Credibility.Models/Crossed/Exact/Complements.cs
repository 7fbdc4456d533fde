using System.Runtime.CompilerServices;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;

namespace Credibility.Models.Crossed.Exact;

/// <summary>Rates any combination of levels, seen or not, from an exact solution. Its columns are a fit's, as they are.</summary>
internal sealed class Complements
{
    private const string LargestColumn = "largest_factor";

    private readonly FitTable _table;
    private readonly int _largest;

    // Each factor's offset among the dense unknowns, their values, and their errors' covariance row after row.
    private readonly double[] _offsets, _dense, _covariance;

    // For each level of the largest factor: its effect, its premium's mse, and the mean's share in that premium.
    private readonly double[] _effects, _levelMse, _meanShares;

    // A link is a dense unknown and its share in a level's premium. A level's links end where the next one's start.
    private readonly double[] _linkStarts, _linkUnknowns, _linkShares;

    private Complements(FitTable table)
    {
        (_table, _largest) = (table, (int)table.Number(LargestColumn));
        (_offsets, _dense, _covariance) = (table["offsets"], table["dense"], table["covariance"]);
        (_effects, _levelMse, _meanShares) = (table["effects"], table["level_mse"], table["mean_shares"]);
        (_linkStarts, _linkUnknowns, _linkShares) = (table["link_starts"], table["link_unknowns"], table["link_shares"]);
    }

    /// <summary>Null if the table is empty, as it is without an exact solution.</summary>
    public static Complements? From(FitTable table) => table.Has(LargestColumn) ? new(table) : null;

    /// <param name="equations">Factorised.</param>
    /// <param name="dense">Their solution.</param>
    /// <param name="largest">The largest factor's effects.</param>
    [MethodImpl(Simd.Hot)]
    public static Complements From(Equations equations, double[] dense, double[] largest)
    {
        var margin = new Margin(equations);
        double[] linkStarts = new double[largest.Length + 1];
        for (int level = 0; level < largest.Length; level++)
        {
            margin.Gather(level);
            linkStarts[level + 1] = linkStarts[level] + margin.Positions.Length;
        }

        double[] linkUnknowns = new double[(long)linkStarts[^1]], linkShares = new double[linkUnknowns.Length];
        double[] levelMse = new double[largest.Length], meanShares = new double[largest.Length];
        double[] covariance = new double[equations.Size * equations.Size];
        equations.Invert(covariance);
        var errors = new LevelErrors(equations, covariance);
        for (int level = 0, link = 0; level < largest.Length; level++)
        {
            levelMse[level] = errors.Next(level).Mse;
            margin = errors.Margin;
            meanShares[level] = margin.Kept;
            for (int i = 0; i < margin.Positions.Length; i++, link++)
            {
                linkUnknowns[link] = margin.Positions[i];
                linkShares[link] = -margin.Variance * margin.Values[i];
            }
        }

        return new Complements(new FitTable(FitKey.Book)
        {
            { LargestColumn, equations.Cells.Largest },
            { "offsets", Array.ConvertAll(equations.Offsets, offset => (double)offset) },
            { "dense", dense },
            { "covariance", covariance },
            { "effects", largest },
            { "level_mse", levelMse },
            { "mean_shares", meanShares },
            { "link_starts", linkStarts },
            { "link_unknowns", linkUnknowns },
            { "link_shares", linkShares },
        });
    }

    public FitTable ToTable() => _table;

    /// <summary>
    /// The mean plus the levels' effects, and its mse. With the interaction variance c and z = c / (c + within / weight),
    /// or 0 if the cell was never seen, the mse of the cell's premium is (1 − z) c + (1 − z)² times this one.
    /// </summary>
    /// <param name="levels">One for each factor; −1 leaves that factor out.</param>
    [MethodImpl(Simd.Hot)]
    public (double Complement, double Mse) Of(ReadOnlySpan<int> levels)
    {
        int largest = _largest, size = _dense.Length, own = levels[largest];
        double complement = _dense[^1], mse = _covariance[^1], meanShare = 1;
        ReadOnlySpan<double> unknowns = [], shares = [];
        if (own >= 0)
        {
            complement += _effects[own];
            (mse, meanShare) = (_levelMse[own], _meanShares[own]);
            int first = (int)_linkStarts[own], links = (int)_linkStarts[own + 1] - first;
            unknowns = _linkUnknowns.AsSpan(first, links);
            shares = _linkShares.AsSpan(first, links);
        }

        for (int factor = 0; factor < levels.Length; factor++)
        {
            if (factor == largest || levels[factor] < 0)
            {
                continue;
            }

            int position = (int)_offsets[factor] + levels[factor];
            ReadOnlySpan<double> row = _covariance.AsSpan(position * size, size);
            double shared = meanShare * row[^1];
            for (int link = 0; link < shares.Length; link++)
            {
                shared += shares[link] * row[double.ConvertToIntegerNative<int>(unknowns[link])];
            }

            for (int other = 0; other < factor; other++)
            {
                shared += other == largest || levels[other] < 0 ? 0 : row[(int)_offsets[other] + levels[other]];
            }

            complement += _dense[position];
            mse += row[position] + (2 * shared);
        }

        return (complement, Math.Max(mse, 0));
    }
}
