using KaldiKlTree.Core;
using KaldiKlTree.Formats.Htk;

namespace KaldiKlTree.Formats;

/// <summary>The content of an HTK feature file.</summary>
public sealed class HtkFeatureFile
{
    /// <summary>Describes frames for HTK, without copying them.</summary>
    /// <param name="frames">A row for each frame.</param>
    /// <param name="kind">
    /// HTK's parameter kind, such as <c>USER</c> or <c>MFCC_0_D_A</c>. With <c>_C</c> the file is compressed, and with
    /// <c>_K</c> it has a checksum.
    /// </param>
    /// <param name="period">The time from one frame to the next; as a rule 10 ms.</param>
    /// <exception cref="ArgumentException">
    /// The kind is not one of vectors, the period is negative or beyond 214 seconds, or the frames have no columns.
    /// </exception>
    public HtkFeatureFile(FloatMatrix frames, string kind, TimeSpan period)
    {
        ArgumentNullException.ThrowIfNull(frames);
        ArgumentNullException.ThrowIfNull(kind);
        ArgumentOutOfRangeException.ThrowIfZero(frames.Columns);
        ArgumentOutOfRangeException.ThrowIfNegative(period.Ticks);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(period.Ticks, int.MaxValue);
        if (!ParameterKind.TryParse(kind, out ParameterKind parsed) || !parsed.HoldsVectors)
            throw new ArgumentException($"Expected a kind such as USER or MFCC_0_D_A, found '{kind}'.", nameof(kind));

        Frames = frames;
        ParameterKind = parsed;
        Period = period;
    }

    /// <summary>A row for each frame, with its values in the file's order: HTK puts the energy last.</summary>
    public FloatMatrix Frames { get; }

    /// <summary>
    /// HTK's parameter kind, with its qualifiers in the order of their bits, as in <c>MFCC_D_A_0</c>.
    /// </summary>
    public string Kind => ParameterKind.ToString();

    /// <summary>The time from one frame to the next. A tick is HTK's unit of 100 ns.</summary>
    public TimeSpan Period { get; }

    internal ParameterKind ParameterKind { get; }
}
