namespace KaldiKlTree.Core.Statistics;

/// <summary>The non-zero sums of one context.</summary>
/// <param name="Frames">The frame count.</param>
/// <param name="Classes">The classes that have sums, ascending.</param>
/// <param name="First">The first moment of each of those classes; empty if the layout holds none.</param>
/// <param name="Second">The second moment, likewise.</param>
internal readonly record struct SparseRow(double Frames, int[] Classes, double[] First, double[] Second);
