using KaldiKlTree.Core.Numerics;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Accumulation;

/// <summary>
/// Errors for frame values that would make the sums NaN or infinite. The caller adds the file and the key to these
/// errors.
/// </summary>
internal static class FrameErrors
{
    /// <summary>Kaldi squares features in single precision, which overflows past this.</summary>
    public const float MaxMagnitude = 1.8e19f;

    public static KlTreeException NotFinite(float value, int frame, int column) => new(
        $"frame {frame} has {value} in column {column}; " + (float.IsNegativeInfinity(value)
            ? $"features must be finite, so for log-posteriors say {Setting.Input.Is("log-posteriors")}"
            : "repair the step that made this table (often a network that diverged), or leave the utterance out"));

    public static void RequireSameDimension(int before, int found)
    {
        if (found != before)
        {
            throw new KlTreeException(
                $"expected frames of dimension {before}, as in the utterances before, found {found}; " +
                "make the whole table in one way");
        }
    }

    public static void CheckFeatures(UtteranceFrames frames)
    {
        if (frames.MaxMagnitude <= MaxMagnitude)
            return;
        if (Magnitudes.IndexOfAbove(frames.Values.Span, MaxMagnitude) is >= 0 and int index)
            throw NotFinite(frames.Values.Span[index], index / frames.Dimension, index % frames.Dimension);
    }

    public static void RequireDimensionOf(Codebook codebook, int dimension)
    {
        if (dimension != codebook.Dimension)
        {
            throw new KlTreeException(
                $"expected features of dimension {codebook.Dimension}, as the codebook has, found {dimension}; give "
                + "the kind of features that it was trained on");
        }
    }

    public static void RequireRoomForCovariance(int dimension)
    {
        if (dimension > Limits.FullCovarianceDimension)
        {
            throw new KlTreeException(
                $"a full covariance takes features of dimension {Limits.FullCovarianceDimension} at most, found "
                + $"{dimension}; reduce them first by LDA or PCA (Kaldi's transform-feats), or keep to the diagonal "
                + $"with {Setting.Criterion.Is("gaussian")} and without {Setting.FullCovariance.Name}");
        }
    }

    public static KlTreeException UnknownClass(int found, int frame, int classes) => new(
        $"frame {frame}: expected classes from 0 to {classes - 1}, found {found}; "
        + $"check {Setting.Classes.Name}, and that the table holds a network's posteriors");
}
