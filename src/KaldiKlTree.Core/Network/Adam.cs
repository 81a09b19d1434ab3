using System.Numerics;
using System.Runtime.InteropServices;
using KaldiKlTree.Core.Numerics;

namespace KaldiKlTree.Core.Network;

/// <summary>
/// Adam (Kingma and Ba 2015) for one matrix. With gradient g: m = β₁m + (1 − β₁)g, v = β₂v + (1 − β₂)g², and the
/// weight falls by step · m / (√v + ε). Every operation is one that IEEE 754 rounds alike everywhere.
/// </summary>
internal sealed class Adam(PackedMatrix weights)
{
    private const float Beta1 = 0.9f, Beta2 = 0.999f, Epsilon = 1e-8f;

    /// <summary>The moments of a dead unit decay for ever. This keeps them from subnormals, which are slow.</summary>
    private const float Tiny = 1e-30f;

    private readonly PackedMatrix _means = new(weights.Rows, weights.Columns);
    private readonly PackedMatrix _squares = new(weights.Rows, weights.Columns);

    /// <summary>Each step's size: a rate that falls linearly to 0, corrected for moments that start at 0.</summary>
    public static IEnumerable<float> StepSizes(double initialRate, long steps)
    {
        double beta1Power = 1, beta2Power = 1;
        for (long step = 0; step < steps; step++)
        {
            beta1Power *= Beta1;
            beta2Power *= Beta2;
            double rate = initialRate * (steps - step) / steps;
            yield return (float)(rate * Math.Sqrt(1 - beta2Power) / (1 - beta1Power));
        }
    }

    /// <summary>Updates some rows of one panel.</summary>
    public void Update(int panel, Range rows, ReadOnlySpan<float> gradient, float stepSize)
    {
        ReadOnlySpan<Vector<float>> g = MemoryMarshal.Cast<float, Vector<float>>(gradient);
        Span<Vector<float>> w = VectorsOf(weights, panel, rows)[..g.Length];
        Span<Vector<float>> m = VectorsOf(_means, panel, rows)[..g.Length];
        Span<Vector<float>> v = VectorsOf(_squares, panel, rows)[..g.Length];
        Vector<float> tiny = new(Tiny), epsilon = new(Epsilon);
        for (int i = 0; i < g.Length; i++)
        {
            Vector<float> mean = (Beta1 * m[i]) + ((1 - Beta1) * g[i]);
            m[i] = mean & Vector.GreaterThan<float>(Vector.Abs(mean), tiny);
            v[i] = (Beta2 * v[i]) + ((1 - Beta2) * g[i] * g[i]) + tiny;
            w[i] -= stepSize * mean / (Vector.SquareRoot(v[i]) + epsilon);
        }
    }

    /// <summary>The scalar twin of <see cref="Update"/>.</summary>
    public void UpdateScalar(int panel, Range rows, ReadOnlySpan<float> gradient, float stepSize)
    {
        Span<float> w = weights.Panel(panel, rows), m = _means.Panel(panel, rows), v = _squares.Panel(panel, rows);
        for (int i = 0; i < gradient.Length; i++)
        {
            m[i] = (Beta1 * m[i]) + ((1 - Beta1) * gradient[i]);
            v[i] = (Beta2 * v[i]) + ((1 - Beta2) * gradient[i] * gradient[i]);
            w[i] -= stepSize * m[i] / (MathF.Sqrt(v[i]) + Epsilon);
        }
    }

    private static Span<Vector<float>> VectorsOf(PackedMatrix matrix, int panel, Range rows) =>
        MemoryMarshal.Cast<float, Vector<float>>(matrix.Panel(panel, rows));
}
