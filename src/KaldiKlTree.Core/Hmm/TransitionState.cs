namespace KaldiKlTree.Core.Hmm;

/// <summary>
/// A state of a phone's HMM with pdfs that some context gives it: a tuple of Kaldi's transition model.
/// </summary>
internal readonly record struct TransitionState(int Phone, int HmmState, int ForwardPdf, int SelfLoopPdf)
{
    /// <summary>Field by field: the order that numbers the transition ids.</summary>
    public static IComparer<TransitionState> Order { get; } = Comparer<TransitionState>.Create(
        (a, b) => (a.Phone, a.HmmState, a.ForwardPdf, a.SelfLoopPdf)
            .CompareTo((b.Phone, b.HmmState, b.ForwardPdf, b.SelfLoopPdf)));
}

/// <summary>What a transition id stands for.</summary>
/// <param name="State">The index in <see cref="TransitionModel.States"/>, from 0.</param>
/// <param name="Index">Its place among the transitions of the HMM state.</param>
/// <param name="Phone">The phone.</param>
/// <param name="HmmState">The state of the phone's HMM that it leaves.</param>
/// <param name="PdfClass">The self-loop's pdf class for a self-loop, else the forward one.</param>
/// <param name="Pdf">The pdf of that class.</param>
/// <param name="IsSelfLoop">Whether it stays in the state.</param>
/// <param name="IsFinal">Whether it leads to the phone's final state.</param>
internal readonly record struct TransitionInfo(
    int State, int Index, int Phone, int HmmState, int PdfClass, int Pdf, bool IsSelfLoop, bool IsFinal);
