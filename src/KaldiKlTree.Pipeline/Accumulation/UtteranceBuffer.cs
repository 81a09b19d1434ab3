using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Core.Network;
using KaldiKlTree.Formats.Kaldi.Tables;
using KaldiKlTree.Pipeline.Network;

namespace KaldiKlTree.Pipeline.Accumulation;

/// <summary>One utterance on its way through a pass. The same few buffers serve all utterances.</summary>
/// <param name="options">What the table holds, and how its rows go with frames.</param>
/// <param name="network">The network that the frames go through, if there is one.</param>
internal sealed class UtteranceBuffer(AccumulationOptions options, NetworkRunner? network)
{
    private readonly PosteriorRecord _sparse = new();
    private readonly NetworkEvaluator? _evaluator = network?.CreateEvaluator();
    private MatrixRecord _matrix = new();
    private IntegerVectorRecord? _alignment;
    private UtteranceFrames? _decoded;
    private float[] _values = [];
    private float[] _outputs = [];
    private float[] _spread = [];

    public string Key { get; private set; } = "";

    /// <summary>Where the table's entry is read to.</summary>
    public ITableRecord Record => IsSparse ? _sparse : _matrix;

    /// <summary>The rows of the entry, or those that the network will make of them.</summary>
    public int Rows => IsSparse ? _sparse.Frames : network?.OutputFrames(_matrix.Rows) ?? _matrix.Rows;

    public int Columns => _matrix.Columns;

    public ReadOnlySpan<int> Alignment => _alignment is null ? [] : _alignment.Values;

    public FrameAccumulator? FrameAccumulator { get; set; }

    public bool IsUsable { get; set; }

    /// <summary>Whether the frames are the rows of a matrix compressed by column, and need no check.</summary>
    public bool HasPlainColumns =>
        _matrix is { Encoding: MatrixEncoding.ColumnBytes, MaxMagnitude: <= FrameErrors.MaxMagnitude }
        && options.Matching.IsOneToOne(Rows, Alignment.Length);

    private bool IsSparse => options.Input == InputKind.SparsePosteriors;

    /// <summary>Pairs the entry that was just read with its alignment.</summary>
    public void Start(string key, IntegerVectorRecord alignment)
    {
        Key = key;
        _alignment = alignment;
        _decoded = null;
    }

    /// <summary>Hands over the matrix that was read, and takes another to read the next entry into.</summary>
    public MatrixRecord ExchangeMatrix(MatrixRecord other)
    {
        (other, _matrix) = (_matrix, other);
        return other;
    }

    /// <summary>The values of each aligned frame. The work is done once for each utterance.</summary>
    public UtteranceFrames Decode() =>
        _decoded ??= options.Matching.Spread(DecodeRows(), Alignment.Length, ref _spread);

    private UtteranceFrames DecodeRows()
    {
        var frames = new UtteranceFrames(_matrix.View(ref _values), _matrix.Columns, IsSparse ? _sparse : null)
        {
            MaxMagnitude = _matrix.MaxMagnitude,
        };
        return network is null
            ? frames
            : new(_evaluator!.Compute(frames, network.Speakers.Of(Key), ref _outputs), network.Classes);
    }
}
