using System.Diagnostics;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Accumulation;

/// <summary>
/// Sums frames of one kind and dimension by context, into a table for each fold. Its memory is proportional to the
/// number of contexts. Each utterance in progress needs a <see cref="FrameAccumulator"/> of its own.
/// </summary>
internal sealed class TableAccumulator
{
    private readonly AccumulationOptions _options;
    private readonly StatisticsLayout _layout;
    private readonly CodebookScorer? _scorer;
    private readonly GrowingTable[] _folds;
    private int _classesSeen;

    /// <param name="options">What to sum.</param>
    /// <param name="kind">What the frames hold.</param>
    /// <param name="dimension">Values in a frame; 0 for sparse frames, and where there are no frames.</param>
    /// <exception cref="KlTreeException">
    /// The frames do not fit the codebook, or are too wide for a full covariance. The caller adds the file and the key.
    /// </exception>
    public TableAccumulator(AccumulationOptions options, InputKind kind, int dimension)
    {
        if (options.Codebook is { } codebook && dimension > 0)
            FrameErrors.RequireDimensionOf(codebook, dimension);
        if (options.FullCovariance)
            FrameErrors.RequireRoomForCovariance(dimension);

        _options = options;
        _layout = options.LayoutFor(kind, dimension);
        Kind = kind;
        Dimension = dimension;
        options.OnLayout?.Invoke(_layout);
        _scorer = options.Codebook is null ? null : new CodebookScorer(options.Codebook);
        _folds = options.Total?.StartJob(_layout)
            ?? [.. Enumerable.Range(0, options.Folds).Select(_ => new GrowingTable(_layout, options.Window))];
    }

    public InputKind Kind { get; }

    public int Dimension { get; }

    /// <summary>The meaning of the sums. That of sparse posteriors has as many classes as were seen so far.</summary>
    public StatisticsLayout Layout => _layout with { Dimension = Math.Max(_layout.Dimension, _classesSeen) };

    /// <summary>
    /// Takes the kind and dimension from the first utterance. If the options state a kind, the values must match it.
    /// </summary>
    /// <exception cref="KlTreeException">The values do not match. The caller adds the file and the key.</exception>
    public static TableAccumulator For(AccumulationOptions options, UtteranceFrames first)
    {
        if (options.Input is InputKind.Posteriors or InputKind.LogPosteriors or InputKind.Logits)
            InputKinds.Check(options.Input.Value, first.Values.Span, first.Dimension);
        InputKind kind = options.Input ?? InputKinds.Detect(first.Values.Span, first.Dimension);
        return new(options, kind, first.Dimension);
    }

    /// <summary>Checks that the frames have the dimension of the first utterance, and returns them.</summary>
    /// <exception cref="KlTreeException">The dimension differs. The caller adds the file and the key.</exception>
    public UtteranceFrames Checked(UtteranceFrames frames)
    {
        FrameErrors.RequireSameDimension(Dimension, frames.Dimension);
        return frames;
    }

    public FrameAccumulator CreateFrameAccumulator(TransitionModel model)
    {
        var runs = new ContextRuns(model, _options);
        return _scorer is not null ? new CodebookAccumulator(runs, _layout, _scorer) : Kind switch
        {
            InputKind.Features when _options.FullCovariance => new CovarianceAccumulator(runs, _layout),
            InputKind.Features => new FeatureAccumulator(runs),
            InputKind.SparsePosteriors => new SparsePosteriorAccumulator(runs, _layout),
            InputKind.Posteriors or InputKind.LogPosteriors or InputKind.Logits =>
                new PosteriorAccumulator(runs, _layout, Kind),
            _ => throw new UnreachableException(),
        };
    }

    /// <summary>The table of an utterance's fold.</summary>
    public GrowingTable TableOf(string key) => _folds[_options.FoldOf(key)];

    /// <summary>Adds the utterance that an accumulator has prepared. Only one thread may do so at a time.</summary>
    public void Add(string key, FrameAccumulator accumulator)
    {
        accumulator.AddTo(TableOf(key));
        _classesSeen = Math.Max(_classesSeen, accumulator.ClassesSeen);
    }

    /// <inheritdoc cref="RowStore.ProvideAhead"/>
    public void ProvideAhead()
    {
        foreach (GrowingTable fold in _folds)
            fold.ProvideAhead();
    }

    /// <summary>The table of each fold. Nothing can be added afterwards.</summary>
    /// <param name="sorted">Whether dense rows must be moved into Kaldi's order of contexts.</param>
    public StatisticsTable[] Finish(bool sorted) =>
        [.. _folds.Select(fold => sorted || _layout.IsSparse ? fold.ToTable(Layout.Dimension) : fold.View())];
}
