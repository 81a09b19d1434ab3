namespace KaldiKlTree.Core.Hmm;

/// <summary>
/// A transition of a phone's HMM. The HMM starts in state 0, and ends in the state that no arc leaves.
/// </summary>
/// <param name="From">The state that it leaves.</param>
/// <param name="To">The state that it enters.</param>
/// <param name="Probability">Its probability before training.</param>
/// <param name="PdfClass">The pdf class of the frame that it emits, or null if it emits none.</param>
public readonly record struct HmmArc(int From, int To, float Probability, int? PdfClass);
