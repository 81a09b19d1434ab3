using KaldiKlTree.Core;
using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Core.KlHmm;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Tables;
using KaldiKlTree.Pipeline.Tables;

namespace KaldiKlTree.Pipeline.KlHmm;

/// <summary>Reads tables of features, and gives the log-likelihoods of a codebook's Gaussians as logits.</summary>
internal sealed class CodebookOutputReader(IoOptions io, Codebook codebook)
{
    private readonly CodebookScorer _scorer = new(codebook);

    public IEnumerable<NetworkOutput> Read(FrameTable frames)
    {
        using TableReader table = frames.Open(io);
        var matrix = new MatrixRecord();
        while (table.TryRead(matrix, out string? key))
        {
            float[] scores = matrix.Rows == 0 ? [] : ErrorContext.At(table.PlaceOf(key), () => Score(matrix));
            yield return new NetworkOutput(key, table.PlaceOf(key), PosteriorForm.Logits, scores, codebook.Count);
        }
    }

    private float[] Score(MatrixRecord matrix)
    {
        FrameErrors.RequireDimensionOf(codebook, matrix.Columns);
        if ((long)matrix.Rows * Math.Max(codebook.Count, _scorer.TermCount) > Array.MaxLength)
            throw new KlTreeException($"{matrix.Rows} frames are too many for this codebook; cut the utterance up");

        float[] features = matrix.ToArray(), scores = new float[matrix.Rows * codebook.Count];
        FrameErrors.CheckFeatures(new UtteranceFrames(features, matrix.Columns));
        _scorer.Score(features, new float[matrix.Rows * _scorer.TermCount], scores);
        return scores;
    }
}
