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

    // Apart, since compiling this method loads the library.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static string Chosen() => LinearAlgebraControl.Provider.ToString()!;
}
