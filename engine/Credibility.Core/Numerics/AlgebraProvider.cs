using System.Runtime.CompilerServices;
using MathNet.Numerics.Providers.LinearAlgebra;

namespace Credibility.Core.Numerics;

/// <summary>Who does the dense algebra on a portfolio's matrices. MathNet chooses when it is first used.</summary>
internal static class AlgebraProvider
{
    /// <summary>The provider's description of itself, or <c>none</c> if this process has not loaded MathNet.</summary>
    /// <remarks>The native build has every library loaded from the start.</remarks>
    public static string Name =>
        Array.Exists(AppDomain.CurrentDomain.GetAssemblies(), loaded => loaded.GetName().Name == "MathNet.Numerics")
            ? Chosen()
            : "none";

    /// <summary>Sends this thread's large factorisations to the provider even if it is managed, so that tests reach it.</summary>
    [field: ThreadStatic]
    public static bool Forced { get; set; }

    /// <summary>Only a native provider is trusted to beat our own kernels.</summary>
    public static bool DoesLargeFactorisations => Forced || (MayBeNative && IsNative());

    private static bool MayBeNative =>
        !AppContext.TryGetSwitch("Switch.MathNet.Numerics.Providers.DisableNativeProviders", out bool disabled) || !disabled;

    // These two stand apart, since compiling either loads the library.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static bool IsNative() => LinearAlgebraControl.Provider is not ManagedLinearAlgebraProvider;

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static string Chosen() => LinearAlgebraControl.Provider.ToString()!;
}
