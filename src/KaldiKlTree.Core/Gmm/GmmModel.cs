using KaldiKlTree.Core.Hmm;

namespace KaldiKlTree.Core.Gmm;

/// <summary>What a Kaldi GMM system keeps in <c>final.mdl</c>.</summary>
/// <param name="Transitions">The HMMs.</param>
/// <param name="Pdfs">The mixture of each pdf id. All have the same dimension.</param>
internal sealed record GmmModel(TransitionModel Transitions, IReadOnlyList<DiagonalGmm> Pdfs)
{
    public int Dimension => Pdfs[0].Dimension;

    public long GaussianCount => Pdfs.Sum(pdf => (long)pdf.Count);
}
