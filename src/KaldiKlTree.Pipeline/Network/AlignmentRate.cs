using KaldiKlTree.Core.Network;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Directories;
using KaldiKlTree.Formats.Kaldi.Tables;

namespace KaldiKlTree.Pipeline.Network;

/// <summary>
/// Finds out how many frames of features each frame of some alignments stands for: 3 for a chain model.
/// </summary>
internal static class AlignmentRate
{
    private const int UtterancesCompared = 7, MaxEntriesRead = 10_000;

    /// <summary>Two front ends may differ by so many frames in how they treat the edges.</summary>
    private const int EdgeFrames = 3;

    /// <summary>
    /// Goes by the lengths of the first few utterances, since Kaldi's scripts leave <c>frame_subsampling_factor</c> in
    /// some directories of subsampled alignments and not in others. That file decides only where the lengths do not.
    /// </summary>
    public static int StepOf(AlignmentDirectory alignments, FeatureCorpus corpus, IoOptions io)
    {
        corpus.RequireRereadable();
        io = io with { Warn = _ => { } };
        Dictionary<string, int> alignedFrames = [];
        using (var table = TableReader.Open(alignments.TableOf(1), io))
        {
            for (var alignment = new IntegerVectorRecord(); table.TryRead(alignment, out string? key);)
                alignedFrames[key] = alignment.Values.Length;
        }

        List<(int Frames, int Aligned)> lengths = [];
        using (TableReader table = corpus.Tables[0].Open(io))
        {
            var matrix = new MatrixRecord();
            for (int read = 0; read < MaxEntriesRead && lengths.Count < UtterancesCompared; read++)
            {
                if (!table.TryRead(matrix, out string? key))
                    break;
                if (alignedFrames.TryGetValue(key, out int aligned))
                    lengths.Add((matrix.Rows, aligned));
            }
        }

        int Matches(int step, int slack) =>
            lengths.Count(pair => Math.Abs(NetworkEvaluator.OutputFrames(pair.Frames, step) - pair.Aligned) <= slack);
        int best = Enumerable.Range(1, NetworkOptions.MaxFrameStep)
            .MaxBy(step => (Matches(step, EdgeFrames), Matches(step, slack: 0)));
        return Matches(best, slack: 0) > 0 || 2 * Matches(best, EdgeFrames) > lengths.Count
            ? best
            : alignments.ReadNumber(AlignmentDirectory.SubsamplingFile, absent: 1);
    }
}
