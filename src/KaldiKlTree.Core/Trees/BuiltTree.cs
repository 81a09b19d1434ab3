namespace KaldiKlTree.Core.Trees;

/// <summary>A finished tree, and how it came about.</summary>
/// <param name="Tree">The tree, with pdf ids from 0 and without gaps.</param>
/// <param name="Growth">Its splits, which number leaves as they were before merging.</param>
/// <param name="PdfOfLeaf">The pdf id of each of those leaves.</param>
/// <param name="FramesOfPdf">The frames that each pdf has.</param>
/// <param name="MergeLoss">The part of the splits' gain that merging and rounding lost.</param>
internal sealed record BuiltTree(
    DecisionTree Tree, Growth Growth, int[] PdfOfLeaf, double[] FramesOfPdf, double MergeLoss)
{
    public double Frames => FramesOfPdf.Sum();

    /// <summary>The gain over the roots alone, after merging.</summary>
    public double GainPerFrame => Frames > 0 ? (Growth.Splits.Sum(split => split.Gain) - MergeLoss) / Frames : 0;
}
