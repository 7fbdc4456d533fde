namespace Credibility.Core.Numerics;

/// <summary>
/// Some numbers side by side. A kernel is written once against this, and compiled for each width.
/// A mask is a value whose lanes have all bits set or none; comparisons with NaN are false.
/// </summary>
internal unsafe interface ILanes<TSelf>
    where TSelf : unmanaged, ILanes<TSelf>
{
    static abstract int Count { get; }

    /// <summary>0, 1, 2 and so on.</summary>
    static abstract TSelf Indices { get; }

    static abstract implicit operator TSelf(double value);

    static abstract TSelf operator +(TSelf left, TSelf right);

    static abstract TSelf operator -(TSelf left, TSelf right);

    static abstract TSelf operator *(TSelf left, TSelf right);

    static abstract TSelf operator /(TSelf left, TSelf right);

    static abstract TSelf operator &(TSelf left, TSelf right);

    static abstract TSelf operator |(TSelf left, TSelf right);

    /// <summary>Unchecked, like <see cref="Store"/>: the kernel asserts its bounds at the head of its loop.</summary>
    static abstract TSelf Load(double* source);

    static abstract TSelf Above(TSelf left, TSelf right);

    static abstract TSelf Select(TSelf mask, TSelf whereSet, TSelf otherwise);

    static abstract TSelf Abs(TSelf value);

    static abstract TSelf Sqrt(TSelf value);

    static abstract TSelf Log(TSelf value);

    void Store(double* destination);

    double Sum();
}
