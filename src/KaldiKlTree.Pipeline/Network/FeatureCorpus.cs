using KaldiKlTree.Core;
using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Directories;
using KaldiKlTree.Formats.Kaldi.Tables;
using KaldiKlTree.Pipeline.Tables;

namespace KaldiKlTree.Pipeline.Network;

/// <summary>The features that a network is trained or run on, with their speakers.</summary>
/// <param name="Name">What messages call them.</param>
/// <param name="Tables">The tables that hold them between them.</param>
/// <param name="Speakers">Who spoke them.</param>
internal sealed record FeatureCorpus(string Name, FrameTable[] Tables, Speakers Speakers)
{
    /// <param name="argument">A data directory or an rspecifier.</param>
    /// <param name="alignments">If given, <c>JOB</c> in an rspecifier runs through its jobs.</param>
    /// <param name="utt2Spk">The speakers; by default, those of the data directory, or else of the alignments.</param>
    /// <param name="io">How to open that file.</param>
    public static FeatureCorpus Open(string argument, AlignmentDirectory? alignments, string? utt2Spk, IoOptions io)
    {
        var table = FrameTable.Of(argument);
        var speakers = Speakers.Read(utt2Spk ?? table.Data?.Utt2Spk ?? alignments?.Utt2Spk, io);
        return new(argument, alignments is null ? [table] : table.ForJobs(alignments.JobCount), speakers);
    }

    /// <exception cref="KlTreeException">A table is standard input or a FIFO.</exception>
    public void RequireRereadable()
    {
        if (Array.Find(Tables, table => table.File.IsStream()) is { } stream)
        {
            throw new KlTreeException(
                $"{stream.File}: the features are read more than once, but this is empty or a stream; "
                + "write them to a file, or give the command that makes them");
        }
    }

    /// <summary>Works on each utterance that has frames, on all threads, and takes the results in order.</summary>
    /// <param name="isWanted">Whether an utterance is worth decoding, given its key.</param>
    /// <param name="work">Given the key and the frames. Its errors are given their place.</param>
    /// <param name="take">Given the key and the result, one at a time. Likewise.</param>
    /// <param name="io">How to open the tables.</param>
    /// <param name="threads">The most threads to use.</param>
    public void ForEach<T>(
        Func<string, bool> isWanted,
        Func<string, UtteranceFrames, T> work,
        Action<string, T> take,
        IoOptions io,
        int threads)
    {
        foreach (FrameTable table in Tables)
        {
            using TableReader reader = table.Open(io);
            bool ReadWanted(Entry<T> entry)
            {
                while (reader.TryRead(entry.Matrix, out entry.Key!))
                {
                    if (entry.Matrix is { Rows: > 0, Columns: > 0 } && isWanted(entry.Key))
                        return true;
                }

                return false;
            }

            new OrderedPipeline<Entry<T>>
            {
                Create = () => new Entry<T>(),
                Read = ReadWanted,
                Work = entry =>
                    entry.Result = ErrorContext.At(reader.PlaceOf(entry.Key), () => work(entry.Key, entry.Decode())),
                Finish = entry => ErrorContext.At(reader.PlaceOf(entry.Key), () => take(entry.Key, entry.Result!)),
            }.Run(threads);
        }
    }

    private sealed class Entry<T>
    {
        public readonly MatrixRecord Matrix = new();
        public string Key = "";
        public T? Result;
        private float[] _values = [];

        public UtteranceFrames Decode()
        {
            int length = Matrix.Decode(ref _values).Length;
            return new UtteranceFrames(_values.AsMemory(0, length), Matrix.Columns);
        }
    }
}
