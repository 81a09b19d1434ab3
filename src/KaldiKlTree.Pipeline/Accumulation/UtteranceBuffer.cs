using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Core.Network;
using KaldiKlTree.Formats.Kaldi.Tables;
using KaldiKlTree.Pipeline.Network;

namespace KaldiKlTree.Pipeline.Accumulation;

/// <summary>One utterance on its way through a pass. The same few buffers serve all utterances.</summary>
/// <param name="isSparse">Whether the table holds sparse posteriors, and not matrices.</param>
/// <param name="network">The network that the frames go through, if there is one.</param>
internal sealed class UtteranceBuffer(bool isSparse, NetworkRunner? network)
{
    private readonly MatrixRecord _matrix = new();
    private readonly PosteriorRecord _sparse = new();
    private readonly NetworkEvaluator? _evaluator = network?.CreateEvaluator();
    private IntegerVectorRecord? _alignment;
    private UtteranceFrames? _decoded;
    private float[] _values = [];
    private float[] _outputs = [];

    public string Key { get; private set; } = "";

    /// <summary>Where the table's entry is read to.</summary>
    public ITableRecord Record => isSparse ? _sparse : _matrix;

    /// <summary>The frames that <see cref="Decode"/> will give.</summary>
    public int Length => isSparse ? _sparse.Frames : network?.OutputFrames(_matrix.Rows) ?? _matrix.Rows;

    public ReadOnlySpan<int> Alignment => _alignment is null ? [] : _alignment.Values;

    public FrameAccumulator? FrameAccumulator { get; set; }

    public bool IsUsable { get; set; }

    /// <summary>Pairs the entry that was just read with its alignment.</summary>
    public void Start(string key, IntegerVectorRecord alignment)
    {
        Key = key;
        _alignment = alignment;
        _decoded = null;
    }

    /// <summary>The frames to sum. The work is done once for each utterance.</summary>
    public UtteranceFrames Decode() => _decoded ??= DecodeNow();

    private UtteranceFrames DecodeNow()
    {
        int length = _matrix.Decode(ref _values).Length;
        var frames = new UtteranceFrames(_values.AsMemory(0, length), _matrix.Columns, isSparse ? _sparse : null);
        return network is null
            ? frames
            : new(_evaluator!.Compute(frames, network.Speakers.Of(Key), ref _outputs), network.Network.ClassCount);
    }
}
