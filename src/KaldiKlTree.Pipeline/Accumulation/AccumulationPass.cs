using KaldiKlTree.Core;
using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Tables;

namespace KaldiKlTree.Pipeline.Accumulation;

/// <summary>
/// The outcome of a pass. It is for the caller to judge the counts: see <see cref="UtteranceCounts.Check"/>.
/// </summary>
/// <param name="Folds">
/// A table for each fold; none if the options have a <see cref="RunningTotal"/>.
/// </param>
/// <param name="Layout">The meaning of the sums.</param>
/// <param name="Kind">What the frames hold; null if that was to be detected and no utterance was usable.</param>
/// <param name="Counts">What became of the utterances.</param>
/// <param name="Shape">What the values of the first utterances look like.</param>
internal sealed record AccumulationResult(
    StatisticsTable[] Folds, StatisticsLayout Layout, InputKind? Kind, UtteranceCounts Counts, ValueShape Shape);

/// <summary>
/// One pass over a table of frames and their alignments. While one thread reads, others decode and prepare, and
/// utterances are added in the table's order, so the sums are the same bits with any number of threads.
/// </summary>
internal sealed class AccumulationPass
{
    /// <summary>
    /// Past this, the serial stages are the limit unless there is a codebook or a network.
    /// </summary>
    private const int MaxUsefulThreads = 16;

    private readonly AccumulationInput _input;
    private readonly AccumulationOptions _options;
    private readonly TableReader _frames;
    private readonly AlignmentLookup _alignments;
    private readonly UtteranceCounts _counts;
    private readonly int _threads;

    /// <summary>Apart from the others, which the reading thread counts at the same time.</summary>
    private Skipped _incomplete = Skipped.None;

    private TableAccumulator? _accumulator;
    private ColumnAdder? _columns;
    private ValueProfile? _profile;

    private AccumulationPass(
        AccumulationInput input,
        AccumulationOptions options,
        TableReader frames,
        AlignmentLookup alignments,
        int threads)
    {
        _input = input;
        _options = options;
        _frames = frames;
        _alignments = alignments;
        _counts = new UtteranceCounts { Matching = options.Matching };
        bool isHeavy = options.Codebook is not null || input.Network is not null;
        _threads = isHeavy ? threads : Math.Min(threads, MaxUsefulThreads);
    }

    /// <param name="input">The frames and their alignments.</param>
    /// <param name="options">What to sum.</param>
    /// <param name="io">How to open the tables.</param>
    /// <param name="threads">The most threads to use.</param>
    /// <param name="onUtterance">Called after each utterance that is used, on any thread.</param>
    public static AccumulationResult Run(
        AccumulationInput input, AccumulationOptions options, IoOptions io, int threads = 1, Action? onUtterance = null)
    {
        using TableReader frameTable = input.Frames.Open(io);
        using var lookup = new AlignmentLookup(input.Alignments, io);
        var pass = new AccumulationPass(input, options, frameTable, lookup, threads);
        new OrderedPipeline<UtteranceBuffer>
        {
            Create = () => new UtteranceBuffer(options, input.Network),
            BeforeRead = pass.DoSpareWork,
            Read = pass.ReadNextAligned,
            Work = pass.Prepare,
            Finish = utterance => pass.Add(utterance, onUtterance),
        }.Run(pass._threads);
        pass._columns?.Drain();

        pass._counts.Incomplete += pass._incomplete;
        pass._counts.AlignedKey = lookup.Finish();
        TableAccumulator accumulator =
            pass._accumulator ?? new(options, options.Input ?? InputKind.Logits, dimension: 0);
        ValueShape shape = pass._profile?.Shape ?? ValueShape.Unclear;
        StatisticsTable[] folds = options.Total is null ? accumulator.Finish(input.SortsContexts) : [];
        return new(folds, accumulator.Layout, pass._accumulator?.Kind ?? options.Input, pass._counts, shape);
    }

    private bool ReadNextAligned(UtteranceBuffer utterance)
    {
        while (_frames.TryRead(utterance.Record, out string? key))
        {
            if (_alignments.Find(key) is not { } alignment)
            {
                _counts.Missing = _counts.Missing.With(new(key, utterance.Rows, 0));
            }
            else if (_counts.Admit(key, utterance.Rows, utterance.Columns, alignment.Values.Length))
            {
                utterance.Start(key, alignment);
                if (_accumulator is null)
                    StartWith(utterance);
                return true;
            }
        }

        return false;
    }

    private void StartWith(UtteranceBuffer first)
    {
        _accumulator =
            ErrorContext.At(_frames.PlaceOf(first.Key), () => TableAccumulator.For(_options, first.Decode()));

        // A network, a sampler and the other kinds of sums all need whole frames.
        if (_accumulator is { Layout.Kind: StatisticsKind.Gaussian, Dimension: >= ColumnAdder.MinColumns }
            && _input is { Network: null, Sampler: null })
        {
            _columns = new ColumnAdder(_accumulator.Dimension, _threads);
        }
    }

    private void DoSpareWork()
    {
        _columns?.Help();
        _accumulator?.ProvideAhead();
    }

    private bool IsAddedByColumn(UtteranceBuffer utterance) =>
        _columns is not null && utterance.HasPlainColumns && utterance.Columns == _accumulator!.Dimension;

    private void Prepare(UtteranceBuffer utterance)
    {
        FrameAccumulator accumulator =
            utterance.FrameAccumulator ??= _accumulator!.CreateFrameAccumulator(_input.Model);
        utterance.IsUsable = ErrorContext.At(
            _alignments.PlaceOf(utterance.Key), () => accumulator.Runs.TryFind(utterance.Alignment));
        if (utterance.IsUsable && !IsAddedByColumn(utterance))
        {
            ErrorContext.At(
                _frames.PlaceOf(utterance.Key), () => accumulator.Prepare(_accumulator!.Checked(utterance.Decode())));
        }
    }

    private void Add(UtteranceBuffer utterance, Action? onUtterance)
    {
        if (!utterance.IsUsable)
        {
            _incomplete = _incomplete.With(new(utterance.Key, utterance.Rows, utterance.Alignment.Length));
            return;
        }

        if (_accumulator!.Dimension > 0 && _profile is not { HasSeenEnough: true })
            (_profile ??= new ValueProfile(_accumulator.Dimension)).AddFrames(utterance.Decode().Values.Span);
        _input.Sampler?.Offer(utterance.Key, utterance.Alignment, utterance.Decode(), _accumulator.Kind);
        if (IsAddedByColumn(utterance))
        {
            _columns!.Add(utterance, _accumulator.TableOf(utterance.Key));
        }
        else
        {
            _columns?.Drain();
            _accumulator.Add(utterance.Key, utterance.FrameAccumulator!);
        }

        _counts.Used++;
        _counts.Frames += utterance.Alignment.Length;
        onUtterance?.Invoke();
    }
}
