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

    /// <summary>0, 1, 2 and so on, for the longest piece.</summary>
    private static readonly float[] Steps = [.. Enumerable.Range(0, Codes / 2).Select(step => (float)step)];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ColumnScale FromCodes(ReadOnlySpan<ushort> codes, MatrixLayout layout)
    {
        float step = layout.Range * 1.52590218966964e-05f;
        float min = layout.Minimum;
        return new(min + (step * codes[0]), min + (step * codes[1]), min + (step * codes[2]), min + (step * codes[3]));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float Decode(byte code) => (float)(code switch
    {
        <= 64 => P0 + ((P25 - P0) * code * (1 / 64.0)),
        <= 192 => P25 + ((P75 - P25) * (code - 64) * (1 / 128.0)),
        _ => P75 + ((P100 - P75) * (code - 192) * (1 / 63.0)),
    });

    /// <summary>Sets the value of every code, with the bits of <see cref="Decode"/>.</summary>
    public void DecodeAll(Span<float> values)
    {
        // Each quartile belongs to the piece below it. The pieces above fill it too, and it is put right afterwards.
        Span<Vector<float>> vectors = MemoryMarshal.Cast<float, Vector<float>>(values[..Codes]);
        int quarter = Codes / 4 / Vector<float>.Count;
        FillEvenly(vectors[..quarter], P0, P25 - P0, scale: 1f / 64);
        FillEvenly(vectors.Slice(quarter, 2 * quarter), P25, P75 - P25, scale: 1f / 128);

        Span<Vector<float>> top = vectors.Slice(3 * quarter, quarter);
        ReadOnlySpan<Vector<float>> steps = MemoryMarshal.Cast<float, Vector<float>>(Steps)[..top.Length];
        Vector<double> start = new(P75), scale = new(1 / 63.0);
        Vector<float> width = new(P100 - P75);
        for (int i = 0; i < top.Length; i++)
        {
            Vector.Widen(steps[i] * width, out Vector<double> lower, out Vector<double> upper);
            top[i] = Vector.Narrow(start + (lower * scale), start + (upper * scale));
        }

        values[64] = Decode(64);
        values[192] = Decode(192);
    }

    public byte Encode(float value) => (byte)(
        value < P25 ? Step(value, P0, P25, 64)
        : value < P75 ? 64 + Step(value, P25, P75, 128)
        : 192 + Step(value, P75, P100, 63));

    /// <summary>start + width · step · scale, for the steps from 0. The scale is a power of two.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void FillEvenly(Span<Vector<float>> values, float start, float width, float scale)
    {
        // Kaldi scales and adds in double. With a power of two, one fused operation in float rounds the same way.
        ReadOnlySpan<Vector<float>> steps = MemoryMarshal.Cast<float, Vector<float>>(Steps)[..values.Length];
        Vector<float> starts = new(start), widths = new(width), scales = new(scale);
        for (int i = 0; i < values.Length; i++)
            values[i] = Vector.FusedMultiplyAdd(steps[i] * widths, scales, starts);
    }

    // A piece of no width gives infinity or NaN, which x86 converts to the least integer, and so to step 0.
    private static int Step(float value, float low, float high, int steps) =>
        ((value - low) / (high - low) * steps) + 0.5 is < int.MaxValue and double step
            ? Math.Clamp((int)step, 0, steps)
            : 0;
}
