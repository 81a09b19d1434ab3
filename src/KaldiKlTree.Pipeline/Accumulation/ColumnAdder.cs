using System.Runtime.InteropServices;
using KaldiKlTree.Core;
using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Core.Numerics;
using KaldiKlTree.Formats.Kaldi.Tables;

namespace KaldiKlTree.Pipeline.Accumulation;

/// <summary>Decodes and adds compressed features, with the columns divided among the threads.</summary>
/// <remarks>
/// Kaldi's sums need each frame added in turn, but no column depends on another. So each thread takes its columns of
/// every utterance. Only the compressed bytes pass between cores, and never the decoded values or the sums.
/// </remarks>
internal sealed class ColumnAdder
{
    /// <summary>With fewer columns, finding each run's row would cost a thread as much as adding to it.</summary>
    public const int MinColumns = 16;

    private readonly LaneQueue<Utterance> _queue;

    /// <param name="dimension">The values in a frame: at least <see cref="MinColumns"/>.</param>
    /// <param name="threads">The threads that will <see cref="Help"/>.</param>
    public ColumnAdder(int dimension, int threads)
    {
        // Columns are decoded eight at a time, so each part starts at a multiple of that.
        int parts = Math.Clamp(dimension / MinColumns, 1, threads), groups = dimension / Lanes.Count;
        int StartOf(int part) =>
            part == parts ? dimension : (int)((((long)groups * part) + (parts / 2)) / parts) * Lanes.Count;
        Action<Utterance> LaneOf(int part) => new Part(StartOf(part), StartOf(part + 1)).Add;
        _queue = new(Enumerable.Range(0, parts).Select(LaneOf));
    }

    /// <summary>Queues an utterance. Only one thread at a time may call this or <see cref="Drain"/>.</summary>
    /// <param name="source">The utterance, whose runs have been found. It gives up its matrix for another.</param>
    /// <param name="table">The table of its fold.</param>
    public void Add(UtteranceBuffer source, GrowingTable table) => _queue.Add(utterance =>
    {
        FrameAccumulator accumulator = source.FrameAccumulator!;
        ReadOnlySpan<int> rows = accumulator.FindRows(table);
        utterance.Table = table;
        utterance.Matrix = source.ExchangeMatrix(utterance.Matrix);
        utterance.Runs.Clear();
        for (int run = 0; run < rows.Length; run++)
            utterance.Runs.Add((accumulator.Runs.FramesOf(run), rows[run]));
    });

    /// <inheritdoc cref="LaneQueue{T}.Help"/>
    public void Help() => _queue.Help();

    /// <summary>Returns once all utterances so far have been added.</summary>
    public void Drain() => _queue.Drain();

    private sealed class Utterance
    {
        public MatrixRecord Matrix { get; set; } = new();

        public GrowingTable Table { get; set; } = null!;

        public List<((int Start, int End) Frames, int Row)> Runs { get; } = [];
    }

    /// <summary>A range of columns, with the buffer that they are decoded into.</summary>
    private sealed class Part(int start, int end)
    {
        private float[] _values = [];

        public void Add(Utterance utterance)
        {
            (MatrixRecord matrix, GrowingTable table) = (utterance.Matrix, utterance.Table);
            int width = end - start, squares = matrix.Columns + start;
            if (_values.Length < matrix.Rows * width)
                _values = new float[Math.Max(matrix.Rows * width, _values.Length / 2 * 3)];
            matrix.DecodeColumns(start, width, _values);

            ReadOnlySpan<((int Start, int End) Frames, int Row)> runs = CollectionsMarshal.AsSpan(utterance.Runs);
            for (int i = 0; i < runs.Length; i++)
            {
                Span<double> next = table.DenseRow(runs[Math.Min(i + 2, runs.Length - 1)].Row);
                Rows.Prefetch<double>(next.Slice(start, width));
                Rows.Prefetch<double>(next.Slice(squares, width));

                (int first, int after) = runs[i].Frames;
                Span<double> row = table.DenseRow(runs[i].Row);
                ReadOnlySpan<float> frames = _values.AsSpan((first * width)..(after * width));
                FeatureAccumulator.AddColumns(frames, row.Slice(start, width), row.Slice(squares, width));
                if (end == matrix.Columns)
                    row[^1] += after - first;
            }
        }
    }
}
