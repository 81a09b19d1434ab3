using MathNet.Numerics.Providers.LinearAlgebra;

namespace KaldiKlTree.Core.Numerics;

/// <summary>
/// MathNet's Cholesky factorisation A = L Lᵀ, on square matrices stored column by column. It calls the managed provider
/// directly: MathNet's matrix classes look for native providers by reflection, which trimming breaks, and a native
/// provider would round differently.
/// </summary>
internal static class Cholesky
{
    /// <summary>Replaces a symmetric matrix by L; spoils it and returns false unless it is positive definite.</summary>
    public static bool TryFactor(double[] matrix, int order)
    {
        try
        {
            ManagedLinearAlgebraProvider.Instance.CholeskyFactor(matrix, order);
            return true;
        }
        catch (ArgumentException)
        {
            return false;
        }
    }

    /// <summary>log det A, given L.</summary>
    public static double LogDeterminant(double[] factor, int order)
    {
        double sum = 0;
        for (int k = 0; k < order; k++)
            sum += Math.Log(factor[k * order + k]);
        return 2 * sum;
    }

    /// <summary>Replaces a vector b by A⁻¹ b, given L.</summary>
    public static void Solve(double[] factor, double[] vector) =>
        ManagedLinearAlgebraProvider.Instance.CholeskySolveFactored(factor, vector.Length, vector, columnsB: 1);
}
