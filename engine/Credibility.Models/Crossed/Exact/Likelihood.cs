using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;

namespace Credibility.Models.Crossed.Exact;

/// <summary>Evaluates <see cref="Derivatives"/> with one factorisation and one inverse, and a solve for each variance.</summary>
internal sealed class Likelihood
{
    /// <summary>Times the book's error, stands in for a factor's variance of 0: the gradient is a ratio to it.</summary>
    private const double NextToNothing = 1e-30;

    private readonly Cells _cells;
    private readonly Components _components;
    private readonly Equations _equations;
    private readonly double[] _covariance, _largest, _scores, _work;
    private readonly double _weight, _degrees;

    public Likelihood(Cells cells, Components components, double? mean)
    {
        (_cells, _components, _equations) = (cells, components, new Equations(cells, mean));
        (_covariance, _largest) = (new double[_equations.Size * _equations.Size], new double[_equations.Totals.Length]);
        (_scores, _work) = (new double[cells.Count], new double[cells.Count]);
        (_weight, _degrees) = (cells.Weights.Sum(), cells.Count - (mean is null ? 1 : 0));
    }

    private bool FitsWithin => _components[0].Kind == ComponentKind.Within && _cells.WithinDegrees > 0;

    /// <summary>At the best multiple of the point, if the variances are free to move together.</summary>
    public Derivatives Profiled(Derivatives derivatives)
    {
        if (_components.AreAllThereIs && derivatives.Squares > 0 && _degrees > 0)
        {
            return derivatives.Profiled(_degrees + (FitsWithin ? _cells.WithinDegrees : 0));
        }

        return derivatives;
    }

    /// <summary>Null where the equations cannot be solved.</summary>
    [MethodImpl(Simd.Hot)]
    public Derivatives? At(double[] point)
    {
        Variances variances = _components.At(point);
        double error = (variances.Within / _weight) + (variances.InteractionOf(_cells, 0) / _cells.Count);
        double minVariance = NextToNothing * error;
        double[] between = variances.Between;
        for (int factor = 0; factor < between.Length; factor++)
        {
            between[factor] = Math.Max(between[factor], minVariance);
        }

        if ((FitsWithin && !(variances.Within > 0)) || !_equations.TryFactorise(variances))
        {
            return null;
        }

        (double logDeterminant, double squares) = Score(between, variances.OfMean);
        double[] traces = Traces(between), forms = new double[point.Length];
        double[][] information = new double[point.Length][];
        double[][] totals = [.. Enumerable.Range(0, _cells.Factors).Select(factor => ByLevel(factor, _scores))];
        for (int k = 0; k < point.Length; k++)
        {
            Differentiate(_components[k], totals);
            for (int cell = 0; cell < _work.Length; cell++)
            {
                forms[k] += _work[cell] * _scores[cell];
            }

            information[k] = Curvatures(totals);
        }

        if (FitsWithin)
        {
            double within = variances.Within, scaled = _cells.WithinSquares / within;
            (logDeterminant, squares) = (logDeterminant + (_cells.WithinDegrees * Math.Log(within)), squares + scaled);
            traces[0] += _cells.WithinDegrees / within;
            forms[0] += scaled / within;
            information[0][0] += scaled / within / within;
        }

        return new Derivatives(point, logDeterminant, squares, traces, forms, information);
    }

    /// <summary>Sets the scores, Py. The squares are a penalised sum, which rounding in the effects hardly moves.</summary>
    [MethodImpl(Simd.Hot)]
    private (double LogDeterminant, double Squares) Score(double[] between, double ofMean)
    {
        TensorPrimitives.Subtract<double>(_cells.Means, _equations.Centre, _scores);
        double[] dense = _equations.Fit(_scores, _largest), precisions = _equations.Precisions;
        double logDeterminant = _equations.LogDeterminant, squares = ofMean > 0 ? dense[^1] * dense[^1] / ofMean : 0;
        for (int cell = 0; cell < _scores.Length; cell++)
        {
            logDeterminant -= Math.Log(precisions[cell]);
            squares += precisions[cell] * _scores[cell] * _scores[cell];
            _scores[cell] *= precisions[cell];
        }

        foreach (double total in _equations.Totals)
        {
            logDeterminant += Math.Log(1 + (_equations.LargestVariance * total));
        }

        for (int factor = 0; factor < between.Length; factor++)
        {
            double[] effects = factor == _cells.Largest ? _largest : Part(dense, factor);
            foreach (double effect in effects)
            {
                squares += effect * effect / between[factor];
            }
        }

        return (logDeterminant, squares);
    }

    [MethodImpl(Simd.Hot)]
    private double[] Traces(double[] between)
    {
        int size = _equations.Size;
        double[] explained = _equations.Invert(_covariance), precisions = _equations.Precisions;
        var errors = new LevelErrors(_equations, _covariance);
        double ofLargest = 0;
        for (int level = 0; level < _largest.Length; level++)
        {
            (double levelMse, double precision) = errors.Next(level);
            ofLargest += precision;
            for (int cell = _cells.Starts[level]; cell < _cells.Starts[level + 1]; cell++)
            {
                double mse = levelMse;
                foreach ((int[] rows, int firstRow) in _equations.Others)
                {
                    int row = firstRow + rows[cell];
                    mse += 2 * errors.Shared[row];
                    foreach ((int[] columns, int firstColumn) in _equations.Others)
                    {
                        mse += _covariance[(row * size) + firstColumn + columns[cell]];
                    }
                }

                // The diagonal of P.
                _work[cell] = precisions[cell] * (1 - (precisions[cell] * mse));
            }
        }

        return Collect(factor => factor == _cells.Largest ? ofLargest : Part(explained, factor).Sum() / between[factor]);
    }

    /// <summary>Sets the work to Vₖ Py.</summary>
    [MethodImpl(Simd.Hot)]
    private void Differentiate(Component component, double[][] totals)
    {
        int[] levels = _cells.Levels[component.Factor];
        for (int cell = 0; cell < _work.Length; cell++)
        {
            _work[cell] = component.Kind switch
            {
                ComponentKind.Within => _scores[cell] / _cells.Weights[cell],
                ComponentKind.Between => totals[component.Factor][levels[cell]],
                ComponentKind.Interaction => _scores[cell],
                _ => levels[cell] == component.Level ? _scores[cell] : 0,
            };
        }
    }

    /// <summary>From Vₖ Py in the work, row k of the information.</summary>
    [MethodImpl(Simd.Hot)]
    private double[] Curvatures(double[][] totals)
    {
        _equations.Fit(_work, _largest);
        double[] ofFactors = new double[_cells.Factors];
        for (int cell = 0; cell < _work.Length; cell++)
        {
            double projected = _work[cell] * _equations.Precisions[cell];
            for (int factor = 0; factor < ofFactors.Length; factor++)
            {
                ofFactors[factor] += projected * totals[factor][_cells.Levels[factor][cell]];
            }

            _work[cell] = projected * _scores[cell];
        }

        return Collect(factor => ofFactors[factor]);
    }

    /// <summary>For each variance but the factors' own, the work summed with the weights of its diagonal Vₖ.</summary>
    [MethodImpl(Simd.Hot)]
    private double[] Collect(Func<int, double> ofFactor)
    {
        double plain = 0, overWeights = 0;
        for (int cell = 0; cell < _work.Length; cell++)
        {
            plain += _work[cell];
            overWeights += _work[cell] / _cells.Weights[cell];
        }

        double[] sums = new double[_components.Count];
        double[]?[] byLevel = new double[_cells.Factors][];
        for (int k = 0; k < sums.Length; k++)
        {
            (ComponentKind kind, int factor, int level) = _components[k];
            sums[k] = kind switch
            {
                ComponentKind.Within => overWeights,
                ComponentKind.Between => ofFactor(factor),
                ComponentKind.Interaction => plain,
                _ => (byLevel[factor] ??= ByLevel(factor, _work))[level],
            };
        }

        return sums;
    }

    [MethodImpl(Simd.Hot)]
    private double[] ByLevel(int factor, double[] values)
    {
        double[] sums = new double[_cells.LevelCounts[factor]];
        int[] levels = _cells.Levels[factor];
        for (int cell = 0; cell < values.Length; cell++)
        {
            sums[levels[cell]] += values[cell];
        }

        return sums;
    }

    private double[] Part(double[] dense, int factor) =>
        dense.AsSpan(_equations.Offsets[factor], _cells.LevelCounts[factor]).ToArray();
}
