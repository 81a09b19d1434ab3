using KaldiKlTree.Core.Gmm;

namespace KaldiKlTree.Core.Htk;

/// <summary>
/// Moves C0 or the energy between Kaldi's place, first in each block of a feature vector, and HTK's, which is last.
/// </summary>
/// <param name="BlockCount">The static values are one block, and each order of differences is another.</param>
/// <param name="HtkScale">HTK's value divided by Kaldi's: √2 for the C0 of MFCCs, and otherwise 1.</param>
internal sealed record EnergyOrder(int BlockCount, double HtkScale)
{
    public void MoveLast(DiagonalGmm gmm) => Move(gmm, toLast: true);

    public void MoveFirst(DiagonalGmm gmm) => Move(gmm, toLast: false);

    public void MoveLastInVariance(Span<float> variance) => Move(variance, toLast: true, HtkScale * HtkScale);

    public void MoveFirstInVariance(Span<float> variance) => Move(variance, toLast: false, HtkScale * HtkScale);

    private void Move(DiagonalGmm gmm, bool toLast)
    {
        for (int component = 0; component < gmm.Count; component++)
        {
            Move(gmm.MeanOf(component), toLast, HtkScale);
            Move(gmm.VarianceOf(component), toLast, HtkScale * HtkScale);
        }
    }

    private void Move(Span<float> vector, bool toLast, double scale)
    {
        int size = vector.Length / BlockCount;
        for (int start = 0; start < vector.Length; start += size)
        {
            Span<float> block = vector.Slice(start, size);
            if (toLast)
            {
                float energy = block[0];
                block[1..].CopyTo(block);
                block[^1] = (float)(energy * scale);
            }
            else
            {
                float energy = block[^1];
                block[..^1].CopyTo(block[1..]);
                block[0] = (float)(energy / scale);
            }
        }
    }
}
