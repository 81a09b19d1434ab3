using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace KaldiKlTree.Formats.Kaldi.Tables;

/// <summary>
/// What a column's byte codes stand for: a piecewise linear function through its minimum (code 0), its quartiles (64
/// and 192) and its maximum (255). Each rounding is where Kaldi's CompressedMatrix has it.
/// </summary>
internal readonly record struct ColumnScale(float P0, float P25, float P75, float P100)
{
    /// <summary>The size in a file, where each of the four is a 16-bit code over the matrix's range.</summary>
    public const int Bytes = 4 * sizeof(ushort);

    public const int Codes = byte.MaxValue + 1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ColumnScale FromCodes(ReadOnlySpan<ushort> codes, MatrixLayout layout)
    {
        float step = layout.Range * 1.52590218966964e-05f;
        float min = layout.Minimum;
        return new(min + (step * codes[0]), min + (step * codes[1]), min + (step * codes[2]), min + (step * codes[3]));
    }

    public float Decode(byte code) => (float)(code switch
    {
        <= 64 => P0 + ((P25 - P0) * code * (1 / 64.0)),
        <= 192 => P25 + ((P75 - P25) * (code - 64) * (1 / 128.0)),
        _ => P75 + ((P100 - P75) * (code - 192) * (1 / 63.0)),
    });

    /// <summary>Sets the value of every code, with the bits of <see cref="Decode"/>.</summary>
    public void DecodeAll(Span<float> values)
    {
        // The two upper pieces start after a quartile, which belongs to the piece below.
        FillEvenly(values[..64], P0, P25 - P0, firstStep: 0);
        values[64] = Decode(64);
        FillEvenly(values[65..193], P25, P75 - P25, firstStep: 1);

        // This piece has 63 codes, so its vectors start one early, and that code is put back.
        float quartile = values[192];
        var start = new Vector<double>(P75);
        float width = P100 - P75;
        Vector<float> steps = Vector<float>.Indices;
        foreach (ref Vector<float> some in MemoryMarshal.Cast<float, Vector<float>>(values[192..Codes]))
        {
            Vector.Widen(steps * width, out Vector<double> lower, out Vector<double> upper);
            some = Vector.Narrow(start + (lower * (1 / 63.0)), start + (upper * (1 / 63.0)));
            steps += new Vector<float>(Vector<float>.Count);
        }

        values[192] = quartile;
    }

    public byte Encode(float value) => (byte)(
        value < P25 ? Step(value, P0, P25, 64)
        : value < P75 ? 64 + Step(value, P25, P75, 128)
        : 192 + Step(value, P75, P100, 63));

    /// <summary>start + width · step / n, for n consecutive steps, where n is a power of two.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void FillEvenly(Span<float> values, float start, float width, int firstStep)
    {
        // Kaldi scales and adds in double. With a power of two, one fused operation in float rounds the same way.
        Vector<float> scale = new(1f / values.Length), steps = Vector<float>.Indices + new Vector<float>(firstStep);
        foreach (ref Vector<float> some in MemoryMarshal.Cast<float, Vector<float>>(values))
        {
            some = Vector.FusedMultiplyAdd(steps * width, scale, new Vector<float>(start));
            steps += new Vector<float>(Vector<float>.Count);
        }
    }

    // A piece of no width gives infinity or NaN, which x86 converts to the least integer, and so to step 0.
    private static int Step(float value, float low, float high, int steps) =>
        ((value - low) / (high - low) * steps) + 0.5 is < int.MaxValue and double step
            ? Math.Clamp((int)step, 0, steps)
            : 0;
}
