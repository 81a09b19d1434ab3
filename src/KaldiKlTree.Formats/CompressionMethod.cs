namespace KaldiKlTree.Formats;

/// <summary>How a matrix is compressed, with some loss. The numbers are Kaldi's <c>--compression-method</c>.</summary>
public enum CompressionMethod
{
    /// <summary>
    /// Kaldi's default: <see cref="SpeechFeature"/> for more than 8 rows, and otherwise <see cref="TwoByteAuto"/>.
    /// </summary>
    Automatic = 1,

    /// <summary>One byte for each value, on a scale that follows the percentiles of its column.</summary>
    SpeechFeature,

    /// <summary>Two bytes for each value, spread evenly from the least value to the greatest.</summary>
    TwoByteAuto,

    /// <summary>Two bytes for each value, exact for integers from −32768 to 32767.</summary>
    TwoByteSignedInteger,

    /// <summary>One byte for each value, spread evenly from the least value to the greatest.</summary>
    OneByteAuto,

    /// <summary>One byte for each value, exact for integers from 0 to 255.</summary>
    OneByteUnsignedInteger,

    /// <summary>One byte for each value, spread evenly from 0 to 1.</summary>
    OneByteZeroOne,
}
