namespace Credibility.Tests.Evolutionary;

/// <summary>
/// The best linear unbiased predictor in 28 digits, for weights that leave the dense oracle none. It factors the rows'
/// covariance, bordered by ones for the unknown mean.
/// </summary>
internal sealed class DecimalOracle
{
    private readonly PooledRow[] _rows;
    private readonly Movement _movement;
    private readonly double _first, _next;
    private readonly decimal[][] _factors;

    public DecimalOracle(PooledBook book, Movement movement)
    {
        (_rows, _movement, _first, _next) = (book.Observed, movement, book.First, book.Next);
        _factors = [.. _rows.Select(row => Covariances(row.Keys, row.Time)), [.. _rows.Select(_ => 1m), 0]];
        for (int i = 0; i < _rows.Length; i++)
        {
            _factors[i][i] += (decimal)movement.Within / (decimal)_rows[i].Weight;
        }

        for (int pivot = 0; pivot < _factors.Length; pivot++)
        {
            foreach (decimal[] row in _factors.Skip(pivot + 1))
            {
                row[pivot] /= _factors[pivot][pivot];
                for (int column = pivot + 1; column < row.Length; column++)
                {
                    row[column] -= row[pivot] * _factors[pivot][column];
                }
            }
        }
    }

    public (double Premium, double Mse) Predict(string[] keys)
    {
        decimal[] covariances = Covariances(keys, _next), shares = [.. covariances];
        for (int i = 0; i < shares.Length; i++)
        {
            shares[i] -= Enumerable.Range(0, i).Sum(j => _factors[i][j] * shares[j]);
        }

        for (int i = shares.Length - 1; i >= 0; i--)
        {
            shares[i] -= Enumerable.Range(i + 1, shares.Length - i - 1).Sum(j => _factors[i][j] * shares[j]);
            shares[i] /= _factors[i][i];
        }

        decimal premium = _rows.Zip(shares, (row, share) => share * (decimal)row.Ratio).Sum();
        decimal explained = covariances.Zip(shares, (covariance, share) => covariance * share).Sum();
        return ((double)premium, (double)(Covariance(keys, _next, keys, _next) - explained));
    }

    private decimal[] Covariances(string[] keys, double time) =>
        [.. _rows.Select(row => Covariance(keys, time, row.Keys, row.Time)), 1];

    private decimal Covariance(string[] one, double time, string[] other, double otherTime) =>
        _movement.Shared(one, time - _first, other, otherTime - _first).Sum(term => (decimal)term);
}
