using System.Buffers;
using System.Numerics.Tensors;

namespace Credibility.Models.Reserving;

/// <summary>The variances of an origin's effect and of the calendar's step, as shares of the loss ratio's square.</summary>
internal readonly record struct EffectVariances(double Origin, double Calendar);

/// <summary>A predictor of future payments, and the two parts of its mse.</summary>
/// <param name="Payments">The best linear one.</param>
/// <param name="Own">From what is estimated, and from the noise.</param>
/// <param name="Walk">From the calendar's steps after the valuation.</param>
internal readonly record struct Prediction(double Payments, double Own, double Walk);

/// <summary>
/// The mixed-model equations of one triangle, in which an increment is <c>Pγⱼ(μⱼ + aᵢ + cᵢ₊ⱼ)</c> plus noise. The unknowns
/// are μ at the lags that are seen, and the walk c at the periods before the valuation, where it is 0. Each origin's a is
/// eliminated by itself, so the matrix grows with the lags and periods and not with the cells. Its last row is the data's.
/// </summary>
internal sealed class TriangleEquations
{
    public const int MaxPeriods = 240;

    private readonly TriangleCells _cells;
    private readonly Increments _increments;
    private readonly int _means, _size;

    /// <summary>For each lag and the tail, the place of its μ; −1 if it is not seen, and takes the others' mean.</summary>
    private readonly int[] _placeOf;
    private readonly double[] _mix;

    /// <summary>The lower triangle of the weighted products of the rows of the design.</summary>
    private readonly double[] _products;

    /// <summary>For each origin, the products of its effect's column with the others, and with itself.</summary>
    private readonly double[] _crossed, _information;

    public TriangleEquations(TriangleCells cells, Increments increments)
    {
        _cells = cells;
        _increments = increments;
        _means = Math.Max(1, increments.IsSeen.AsSpan().Count(true));
        _size = _means + PastPeriods(cells) + 1;
        _placeOf = new int[cells.Lags + 1];
        _mix = new double[_means];
        _products = new double[_size * _size];
        _crossed = new double[cells.Origins * _size];
        _information = new double[cells.Origins];
        PlaceMeans();
        AddIncrements();
    }

    public static bool CanHold(TriangleCells cells) => PastPeriods(cells) <= MaxPeriods;

    /// <summary>Their size, if each period has an origin.</summary>
    public static long Bytes(int origins, int lags)
    {
        long size = lags + Math.Min(Math.Max(origins, lags), MaxPeriods);
        return sizeof(double) * size * (size + origins);
    }

    /// <summary>−2 log of the restricted likelihood, but for a constant.</summary>
    public double Deviance(EffectVariances variances)
    {
        double[] root = ArrayPool<double>.Shared.Rent(_products.Length);
        double deviance = Factor(variances, root);
        for (int place = 0; place < _size - 1; place++)
        {
            deviance += 2 * Math.Log(root[(place * _size) + place]);
        }

        foreach (double information in _information)
        {
            deviance += Math.Log(1 + (Absolute(variances.Origin) * information));
        }

        ArrayPool<double>.Shared.Return(root);
        return deviance;
    }

    /// <summary>Fills in each origin's prediction, and returns that of their total. One without a premium pays 0.</summary>
    public Prediction Predict(EffectVariances variances, Span<Prediction> origins)
    {
        double[] root = ArrayPool<double>.Shared.Rent(_products.Length);
        Factor(variances, root);
        int unknowns = _size - 1;
        double step = Absolute(variances.Calendar), payments = 0, independent = 0;
        ReadOnlySpan<double> solved = root.AsSpan(unknowns * _size, unknowns);
        Span<double> target = stackalloc double[unknowns], allTargets = stackalloc double[unknowns];
        Span<double> flows = stackalloc double[_cells.Lags + 1], allFlows = stackalloc double[_cells.Lags + 1];
        allTargets.Clear();
        allFlows.Clear();
        for (int origin = 0; origin < _cells.Origins; origin++)
        {
            (double volume, double size) = Future(origin, target, flows);
            if (size == 0)
            {
                origins[origin] = default;
                continue;
            }

            ReadOnlySpan<double> crossed = _crossed.AsSpan(origin * _size, _size);
            double left = VarianceLeft(variances, origin);
            TensorPrimitives.MultiplyAdd(crossed[..unknowns], -volume * left, target, target);
            TensorPrimitives.Multiply(target[_means..], Math.Sqrt(step), target[_means..]);
            Substitute(root, target);
            double expected = (volume * (_increments.Level + (left * crossed[unknowns]))) + TensorPrimitives.Dot(target, solved);
            double alone = (volume * volume * left) + (_increments.Noise * size);
            origins[origin] = new(expected, alone + TensorPrimitives.SumOfSquares(target), step * SquaresToCome(flows));
            payments += expected;
            independent += alone;
            TensorPrimitives.Add(allTargets, target, allTargets);
            TensorPrimitives.Add(allFlows, flows, allFlows);
        }

        ArrayPool<double>.Shared.Return(root);
        return new(payments, independent + TensorPrimitives.SumOfSquares(allTargets), step * SquaresToCome(allFlows));
    }

    /// <summary>The periods between the oldest origin's first lag and the valuation.</summary>
    private static int PastPeriods(TriangleCells cells)
    {
        int periods = 0;
        for (int origin = 0; origin < cells.Origins; origin++)
        {
            periods = Math.Max(periods, cells.Premium(origin) > 0 ? cells.Age(origin) : 0);
        }

        return periods;
    }

    /// <summary>A step of the walk moves all that is paid in its period or later.</summary>
    private static double SquaresToCome(ReadOnlySpan<double> flows)
    {
        double later = 0, squares = 0;
        for (int period = flows.Length - 1; period >= 0; period--)
        {
            later += flows[period];
            squares += later * later;
        }

        return squares;
    }

    private double Absolute(double variance) => variance * _increments.Level * _increments.Level;

    /// <summary>The variance of an origin's effect, given the data and all other unknowns.</summary>
    private double VarianceLeft(EffectVariances variances, int origin) =>
        Absolute(variances.Origin) / (1 + (Absolute(variances.Origin) * _information[origin]));

    private void PlaceMeans()
    {
        Array.Fill(_placeOf, -1);
        _mix[0] = 1;
        for (int lag = 0, place = 0; lag < _cells.Lags; lag++)
        {
            if (_increments.IsSeen[lag])
            {
                _mix[place] = Math.Abs(_increments.Shares[lag]);
                _placeOf[lag] = place++;
            }
        }

        TensorPrimitives.Divide(_mix, TensorPrimitives.Sum<double>(_mix), _mix);
    }

    private void AddIncrements()
    {
        Span<double> row = stackalloc double[_size];
        Span<int> used = stackalloc int[_size];
        row.Clear();
        foreach (Increment each in _increments.All)
        {
            for (int lag = each.First; lag <= each.Last; lag++)
            {
                AddCell(row, lag, lag - _cells.Age(each.Origin), _cells.Premium(each.Origin) * _increments.Shares[lag]);
            }

            // About the level, which μ takes up, the sum of squares keeps its digits.
            row[^1] = each.Amount - (each.Volume * _increments.Level);
            double weight = 1 / (_increments.Noise * each.Size);
            _information[each.Origin] += weight * each.Volume * each.Volume;
            for (int place = 0, count = 0; place < _size; place++)
            {
                if (row[place] == 0)
                {
                    continue;
                }

                used[count++] = place;
                _crossed[(each.Origin * _size) + place] += weight * row[place] * each.Volume;
                foreach (int other in used[..count])
                {
                    _products[(place * _size) + other] += weight * row[place] * row[other];
                }
            }

            row.Clear();
        }
    }

    /// <summary>Adds a cell to a row of the design. The valuation is period 0.</summary>
    private void AddCell(Span<double> row, int lag, int period, double volume)
    {
        if (_placeOf[lag] >= 0)
        {
            row[_placeOf[lag]] += volume;
        }
        else
        {
            TensorPrimitives.MultiplyAdd(_mix, volume, row[.._means], row[.._means]);
        }

        if (period < 0)
        {
            row[_means - period - 1] += volume;
        }
    }

    /// <summary>The row of the design for all that an origin has yet to pay, and its volume in each period to come.</summary>
    private (double Volume, double Size) Future(int origin, Span<double> row, Span<double> flows)
    {
        row.Clear();
        flows.Clear();
        double premium = _cells.Premium(origin), total = 0, size = 0;
        if (premium <= 0)
        {
            return (0, 0);
        }

        for (int lag = _cells.Latest(origin) + 1; lag <= _cells.Lags; lag++)
        {
            // The tail is paid at one more lag, and not before the next period.
            int period = lag < _cells.Lags ? lag - _cells.Age(origin) : Math.Max(1, lag - _cells.Age(origin));
            double volume = premium * _increments.Shares[lag];
            AddCell(row, lag, period, volume);
            if (period > 0)
            {
                flows[period - 1] += volume;
            }

            total += volume;
            size += Math.Abs(volume);
        }

        return (total, size);
    }

    /// <summary>
    /// Writes the equations' Cholesky factor, and returns the residual sum of squares. The walk is counted in its own steps,
    /// so that a variance of 0 needs no case of its own.
    /// </summary>
    private double Factor(EffectVariances variances, double[] root)
    {
        _products.CopyTo(root, 0);
        for (int origin = 0; origin < _information.Length; origin++)
        {
            ReadOnlySpan<double> crossed = _crossed.AsSpan(origin * _size, _size);
            double left = VarianceLeft(variances, origin);
            for (int place = 0; place < _size; place++)
            {
                if (crossed[place] != 0)
                {
                    Span<double> row = root.AsSpan(place * _size, place + 1);
                    TensorPrimitives.MultiplyAdd(crossed[..(place + 1)], -left * crossed[place], row, row);
                }
            }
        }

        AddWalk(Math.Sqrt(Absolute(variances.Calendar)), root);
        double pivot = 0;
        for (int place = 0; place < _size; place++)
        {
            Span<double> row = root.AsSpan(place * _size, place + 1);
            Substitute(root, row[..place]);
            pivot = row[place] - TensorPrimitives.SumOfSquares<double>(row[..place]);
            row[place] = Math.Sqrt(pivot);
        }

        return pivot;
    }

    private void AddWalk(double step, double[] matrix)
    {
        int last = _size - 1;
        for (int place = _means; place < last; place++)
        {
            Span<double> row = matrix.AsSpan(place * _size, place + 1);
            for (int other = 0; other <= place; other++)
            {
                row[other] *= other < _means ? step : step * step;
            }

            row[place] += place < last - 1 ? 2 : 1;
            row[place - 1] -= place > _means ? 1 : 0;
            matrix[(last * _size) + place] *= step;
        }
    }

    /// <summary>Solves with as many rows of the factor as the vector has.</summary>
    private void Substitute(double[] root, Span<double> vector)
    {
        for (int place = 0; place < vector.Length; place++)
        {
            ReadOnlySpan<double> row = root.AsSpan(place * _size, place + 1);
            vector[place] = (vector[place] - TensorPrimitives.Dot(row[..place], vector[..place])) / row[place];
        }
    }
}
