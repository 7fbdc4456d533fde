using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Credibility.Core.Numerics;

/// <summary>Eight numbers: AVX-512.</summary>
internal readonly unsafe struct WideLanes(Vector512<double> lanes) : ILanes<WideLanes>
{
    private readonly Vector512<double> _lanes = lanes;

    public static int Count => Vector512<double>.Count;

    public static WideLanes Indices => new(Vector512<double>.Indices);

    [MethodImpl(Simd.Inline)]
    public static implicit operator WideLanes(double value) => new(Vector512.Create(value));

    [MethodImpl(Simd.Inline)]
    public static WideLanes operator +(WideLanes left, WideLanes right) => new(left._lanes + right._lanes);

    [MethodImpl(Simd.Inline)]
    public static WideLanes operator -(WideLanes left, WideLanes right) => new(left._lanes - right._lanes);

    [MethodImpl(Simd.Inline)]
    public static WideLanes operator *(WideLanes left, WideLanes right) => new(left._lanes * right._lanes);

    [MethodImpl(Simd.Inline)]
    public static WideLanes operator /(WideLanes left, WideLanes right) => new(left._lanes / right._lanes);

    [MethodImpl(Simd.Inline)]
    public static WideLanes operator &(WideLanes left, WideLanes right) => new(left._lanes & right._lanes);

    [MethodImpl(Simd.Inline)]
    public static WideLanes operator |(WideLanes left, WideLanes right) => new(left._lanes | right._lanes);

    [MethodImpl(Simd.Inline)]
    public static WideLanes Load(double* source)
    {
        Debug.Assert(source is not null);
        return new(Vector512.Load(source));
    }

    [MethodImpl(Simd.Inline)]
    public static WideLanes Above(WideLanes left, WideLanes right) => new(Vector512.GreaterThan(left._lanes, right._lanes));

    [MethodImpl(Simd.Inline)]
    public static WideLanes Select(WideLanes mask, WideLanes whereSet, WideLanes otherwise) =>
        new(Vector512.ConditionalSelect(mask._lanes, whereSet._lanes, otherwise._lanes));

    [MethodImpl(Simd.Inline)]
    public static WideLanes Abs(WideLanes value) => new(Vector512.Abs(value._lanes));

    [MethodImpl(Simd.Inline)]
    public static WideLanes Sqrt(WideLanes value) => new(Vector512.Sqrt(value._lanes));

    [MethodImpl(Simd.Inline)]
    public static WideLanes Log(WideLanes value) => new(Vector512.Log(value._lanes));

    [MethodImpl(Simd.Inline)]
    public void Store(double* destination)
    {
        Debug.Assert(destination is not null);
        _lanes.Store(destination);
    }

    [MethodImpl(Simd.Inline)]
    public double Sum() => Vector512.Sum(_lanes);
}

/// <summary>The runtime's own vector: four numbers with AVX2, two on Arm.</summary>
internal readonly unsafe struct NarrowLanes(Vector<double> lanes) : ILanes<NarrowLanes>
{
    private readonly Vector<double> _lanes = lanes;

    public static int Count => Vector<double>.Count;

    public static NarrowLanes Indices => new(Vector<double>.Indices);

    [MethodImpl(Simd.Inline)]
    public static implicit operator NarrowLanes(double value) => new(Vector.Create(value));

    [MethodImpl(Simd.Inline)]
    public static NarrowLanes operator +(NarrowLanes left, NarrowLanes right) => new(left._lanes + right._lanes);

    [MethodImpl(Simd.Inline)]
    public static NarrowLanes operator -(NarrowLanes left, NarrowLanes right) => new(left._lanes - right._lanes);

    [MethodImpl(Simd.Inline)]
    public static NarrowLanes operator *(NarrowLanes left, NarrowLanes right) => new(left._lanes * right._lanes);

    [MethodImpl(Simd.Inline)]
    public static NarrowLanes operator /(NarrowLanes left, NarrowLanes right) => new(left._lanes / right._lanes);

    [MethodImpl(Simd.Inline)]
    public static NarrowLanes operator &(NarrowLanes left, NarrowLanes right) => new(left._lanes & right._lanes);

    [MethodImpl(Simd.Inline)]
    public static NarrowLanes operator |(NarrowLanes left, NarrowLanes right) => new(left._lanes | right._lanes);

    [MethodImpl(Simd.Inline)]
    public static NarrowLanes Load(double* source)
    {
        Debug.Assert(source is not null);
        return new(Vector.Load(source));
    }

    [MethodImpl(Simd.Inline)]
    public static NarrowLanes Above(NarrowLanes left, NarrowLanes right) =>
        new(Vector.GreaterThan<double>(left._lanes, right._lanes));

    [MethodImpl(Simd.Inline)]
    public static NarrowLanes Select(NarrowLanes mask, NarrowLanes whereSet, NarrowLanes otherwise) =>
        new(Vector.ConditionalSelect(mask._lanes, whereSet._lanes, otherwise._lanes));

    [MethodImpl(Simd.Inline)]
    public static NarrowLanes Abs(NarrowLanes value) => new(Vector.Abs(value._lanes));

    [MethodImpl(Simd.Inline)]
    public static NarrowLanes Sqrt(NarrowLanes value) => new(Vector.SquareRoot(value._lanes));

    [MethodImpl(Simd.Inline)]
    public static NarrowLanes Log(NarrowLanes value) => new(Vector.Log(value._lanes));

    [MethodImpl(Simd.Inline)]
    public void Store(double* destination)
    {
        Debug.Assert(destination is not null);
        _lanes.Store(destination);
    }

    [MethodImpl(Simd.Inline)]
    public double Sum() => Vector.Sum(_lanes);
}

/// <summary>One number: the tail of every loop, and the whole of it without vectors.</summary>
internal readonly unsafe struct OneLane(double value) : ILanes<OneLane>
{
    private readonly double _value = value;

    public static int Count => 1;

    public static OneLane Indices => default;

    private long Bits => BitConverter.DoubleToInt64Bits(_value);

    [MethodImpl(Simd.Inline)]
    public static implicit operator OneLane(double value) => new(value);

    [MethodImpl(Simd.Inline)]
    public static OneLane operator +(OneLane left, OneLane right) => new(left._value + right._value);

    [MethodImpl(Simd.Inline)]
    public static OneLane operator -(OneLane left, OneLane right) => new(left._value - right._value);

    [MethodImpl(Simd.Inline)]
    public static OneLane operator *(OneLane left, OneLane right) => new(left._value * right._value);

    [MethodImpl(Simd.Inline)]
    public static OneLane operator /(OneLane left, OneLane right) => new(left._value / right._value);

    [MethodImpl(Simd.Inline)]
    public static OneLane operator &(OneLane left, OneLane right) => FromBits(left.Bits & right.Bits);

    [MethodImpl(Simd.Inline)]
    public static OneLane operator |(OneLane left, OneLane right) => FromBits(left.Bits | right.Bits);

    [MethodImpl(Simd.Inline)]
    public static OneLane Load(double* source)
    {
        Debug.Assert(source is not null);
        return new(*source);
    }

    [MethodImpl(Simd.Inline)]
    public static OneLane Above(OneLane left, OneLane right) => FromBits(left._value > right._value ? -1 : 0);

    [MethodImpl(Simd.Inline)]
    public static OneLane Select(OneLane mask, OneLane whereSet, OneLane otherwise) => mask.Bits != 0 ? whereSet : otherwise;

    [MethodImpl(Simd.Inline)]
    public static OneLane Abs(OneLane value) => new(Math.Abs(value._value));

    [MethodImpl(Simd.Inline)]
    public static OneLane Sqrt(OneLane value) => new(Math.Sqrt(value._value));

    [MethodImpl(Simd.Inline)]
    public static OneLane Log(OneLane value) => new(Math.Log(value._value));

    [MethodImpl(Simd.Inline)]
    public void Store(double* destination)
    {
        Debug.Assert(destination is not null);
        *destination = _value;
    }

    [MethodImpl(Simd.Inline)]
    public double Sum() => _value;

    [MethodImpl(Simd.Inline)]
    private static OneLane FromBits(long bits) => new(BitConverter.Int64BitsToDouble(bits));
}
