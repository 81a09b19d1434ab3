using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using KaldiKlTree.Core.Numerics;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Accumulation;

/// <summary>
/// Turns a frame of any form into posteriors z that sum to 1, raised to a floor, and their natural logarithms. It has
/// buffers, so each thread needs its own.
/// </summary>
/// <param name="kind">The form of the frames. Sparse posteriors are the weights of the listed classes.</param>
/// <param name="floor">The minimum posterior; smaller ones are raised to it.</param>
internal sealed class PosteriorNormalizer(InputKind kind, double floor = StatisticsLayout.PosteriorFloor)
{
    /// <summary>The lowest value accepted as a posterior. Compression can leave a zero slightly negative.</summary>
    public const double MinPosterior = -1e-3;

    /// <summary>log 4. Values that sum to less than a quarter, or to more than 4, are not posteriors.</summary>
    public const double MaxLogSum = 1.386;

    private readonly bool _isLinear = kind is InputKind.Posteriors or InputKind.SparsePosteriors;

    // Before normalising: weights w in proportion to z, and their logarithms, both padded to whole vectors.
    private ArraySegment<double> _weights = [];
    private ArraySegment<double> _logWeights = [];

    /// <summary>log <c>floor</c>, with the same bits as in the results.</summary>
    public double LogFloor { get; } = floor > 0 ? VectorMath.Log(floor) : double.NegativeInfinity;

    /// <summary>Sets log z and z. Either destination may be empty.</summary>
    /// <inheritdoc cref="Add" path="/exception"/>
    public void Normalize(ReadOnlySpan<float> frame, int frameIndex, Span<double> logs, Span<double> posteriors)
    {
        logs.Clear();
        posteriors.Clear();
        Add(frame, frameIndex, logs, posteriors);
    }

    /// <summary>Adds log z and z to sums. Either may be empty.</summary>
    /// <exception cref="KlTreeException">
    /// The frame is not of the kind. The caller adds the file and the key.
    /// </exception>
    public void Add(ReadOnlySpan<float> frame, int frameIndex, Span<double> logSums, Span<double> sums)
    {
        int padded = Lanes.VectorsFor(frame.Length) * Lanes.Count;
        if (_weights.Count < padded)
        {
            _weights = Rows.AllocateAligned(2 * padded);
            _logWeights = Rows.AllocateAligned(2 * padded);
        }

        Span<double> weights = _weights.AsSpan(0, padded), logWeights = _logWeights.AsSpan(0, padded);
        double shift = 0;
        double total = _isLinear
            ? WeighLinear(frame, weights, logSums.IsEmpty ? [] : logWeights)
            : WeighLogarithmic(frame, weights, logWeights, out shift);
        if (!(total > 0))
            throw InvalidFrameError(frame, frameIndex);

        double logTotal = VectorMath.Log(total);
        if (!IsPlausible(logTotal + shift))
            throw InvalidFrameError(frame, frameIndex);
        AddFloored(logWeights, scale: 1, offset: -logTotal, LogFloor, logSums);
        AddFloored(weights, scale: 1 / total, offset: 0, floor, sums);
    }

    /// <summary>The scalar equivalent of <see cref="Normalize"/>.</summary>
    public void NormalizeScalar(ReadOnlySpan<float> frame, Span<double> logs, Span<double> posteriors)
    {
        double max = TensorPrimitives.Max(frame);
        double[] weights =
            [.. frame.ToArray().Select(value => _isLinear ? Math.Max(value, 0) : Math.Exp(value - max))];
        double total = weights.Sum();
        for (int k = 0; k < frame.Length; k++)
        {
            posteriors[k] = Math.Max(weights[k] / total, floor);
            logs[k] = Math.Log(posteriors[k]);
        }
    }

    private static Span<Vector512<double>> Widen(ReadOnlySpan<float> frame, Span<double> padded, double fill)
    {
        Span<Vector512<double>> vectors = Lanes.Writable(padded);
        ReadOnlySpan<Vector256<float>> narrow = MemoryMarshal.Cast<float, Vector256<float>>(frame);
        vectors[^1] = Vector512.Create(fill);
        for (int i = 0; i < narrow.Length; i++)
            vectors[i] = Vector512.WidenLower(narrow[i].ToVector512Unsafe());
        for (int k = narrow.Length * Lanes.Count; k < frame.Length; k++)
            padded[k] = frame[k];
        return vectors;
    }

    /// <summary>w = max(x, 0). Returns Σ w, or NaN if some x is NaN or too negative to be a posterior.</summary>
    private static double WeighLinear(ReadOnlySpan<float> frame, Span<double> weights, Span<double> logWeights)
    {
        // Keeps the logarithm of 0 finite. It is far below any floor, so it does not affect the result.
        const double Tiny = 1e-300;

        Span<Vector512<double>> vectors = Widen(frame, weights, fill: 0), logs = Lanes.Writable(logWeights);
        Vector512<double> total = default, valid = Vector512<double>.AllBitsSet;
        foreach (ref Vector512<double> x in vectors)
        {
            valid &= Vector512.GreaterThanOrEqual(x, Vector512.Create(MinPosterior));
            x = Vector512.MaxNative(x, Vector512<double>.Zero);
            total += x;
        }

        for (int i = 0; i < logs.Length; i++)
            logs[i] = VectorMath.Log(Vector512.MaxNative(vectors[i], Vector512.Create(Tiny)));
        return Vector512.AllWhereAllBitsSet(valid) ? Lanes.Sum(total) : double.NaN;
    }

    /// <summary>
    /// w = exp(x − shift), where shift = max x. Returns Σ w, or NaN if some x is NaN or the maximum is not finite.
    /// </summary>
    private static double WeighLogarithmic(
        ReadOnlySpan<float> frame, Span<double> weights, Span<double> logWeights, out double shift)
    {
        Span<Vector512<double>> logs = Widen(frame, logWeights, double.NegativeInfinity);
        Vector512<double> max = logs[0], valid = Vector512<double>.AllBitsSet, total = default;
        foreach (Vector512<double> x in logs)
        {
            valid &= Vector512.Equals(x, x);
            max = Vector512.MaxNative(max, x);
        }

        shift = Lanes.Max(max);
        if (!Vector512.AllWhereAllBitsSet(valid) || !double.IsFinite(shift))
            return double.NaN;

        Span<Vector512<double>> vectors = Lanes.Writable(weights)[..logs.Length];
        max = Vector512.Create(shift);
        for (int i = 0; i < logs.Length; i++)
            total += vectors[i] = VectorMath.Exp(logs[i] -= max);
        return Lanes.Sum(total);
    }

    /// <summary>sums += max(scale · values + offset, min).</summary>
    private static void AddFloored(
        ReadOnlySpan<double> values, double scale, double offset, double min, Span<double> sums)
    {
        Span<Vector512<double>> vectors = Lanes.Writable(sums);
        ReadOnlySpan<Vector512<double>> terms = Lanes.Of(values)[..vectors.Length];
        Vector512<double> scales = Vector512.Create(scale), offsets = Vector512.Create(offset);
        var floors = Vector512.Create(min);
        for (int i = 0; i < vectors.Length; i++)
            vectors[i] += Vector512.MaxNative(Vector512.FusedMultiplyAdd(terms[i], scales, offsets), floors);
        for (int k = vectors.Length * Lanes.Count; k < sums.Length; k++)
            sums[k] += double.MaxNative(Math.FusedMultiplyAdd(values[k], scale, offset), min);
    }

    // Pruning may leave sparse posteriors with any part of their mass.
    private bool IsPlausible(double logSum) =>
        kind == InputKind.Logits
        || (logSum <= MaxLogSum && (logSum >= -MaxLogSum || kind == InputKind.SparsePosteriors));

    private KlTreeException InvalidFrameError(ReadOnlySpan<float> frame, int frameIndex)
    {
        string cure =
            $"give a network's output, and say with {Setting.Input.Name} whether it is posteriors, "
            + "log-posteriors or logits";

        float[] values = [.. frame];
        string expected = $"expected {InputKinds.NameOf(kind)}";
        if (Array.FindIndex(values, value => !(value < float.PositiveInfinity)) is >= 0 and int invalid)
            return FrameErrors.NotFinite(values[invalid], frameIndex, invalid);
        if (_isLinear && Array.FindIndex(values, value => value < MinPosterior) is >= 0 and int negative)
            return new($"frame {frameIndex}: {expected}, found the negative value {values[negative]}; {cure}");

        double sum = values.Sum(value => _isLinear ? value : Math.Exp(value));
        return new($"frame {frameIndex}: {expected}, found probabilities that sum to {sum:G4}, not to 1; {cure}");
    }
}
