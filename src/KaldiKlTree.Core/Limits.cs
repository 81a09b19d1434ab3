namespace KaldiKlTree.Core;

/// <summary>Sizes past which input is refused, so that a damaged file cannot ask for unbounded memory.</summary>
internal static class Limits
{
    /// <summary>Values in a frame: feature dimensions, posterior classes or codebook Gaussians.</summary>
    public const int Dimension = 1 << 20;

    /// <summary>
    /// Values in a frame whose full covariance is summed. A context then takes 265 kB, and the time to score a split
    /// grows as the cube of the dimension.
    /// </summary>
    public const int FullCovarianceDimension = 256;

    public const int FramesInUtterance = 1 << 24;

    /// <summary>Values in one utterance's matrix: as floats, they fit in 2 GiB.</summary>
    public const int MatrixValues = 500_000_000;

    /// <summary>The values of one NumPy array, unpacked.</summary>
    public const int NumPyBytes = 2_000_000_000;

    public const int PhoneId = 1 << 20;

    public const int PdfClass = 1 << 12;

    public const int PdfId = 1 << 24;

    public const int ContextWidth = 31;

    public const int TreeDepth = 250_000;

    /// <summary>
    /// Rounding can make refinement move a value back and forth for ever, in which case all the requested passes are
    /// run.
    /// </summary>
    public const int RefinePasses = 10_000;

    public const int KeyBytes = 1 << 16;

    public const int LineBytes = 1 << 24;
}
