using System.Numerics.Tensors;
using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Core.Numerics;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core;

/// <summary>Sums frames by context, into the table that <see cref="Tying"/> takes. Not thread-safe.</summary>
public sealed class StatisticsBuilder
{
    private readonly ContextWindow _window;
    private readonly StatisticsLayout _layout;
    private readonly PosteriorNormalizer? _normalizer;
    private GrowingTable _table;
    private int _frames;

    private StatisticsBuilder(ContextWindow window, InputKind kind, int dimension)
    {
        window.ThrowIfInvalid();
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(dimension);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(dimension, Limits.Dimension);
        _window = window;
        _layout = new AccumulationOptions().LayoutFor(kind, dimension);
        _normalizer = kind == InputKind.Features ? null : new PosteriorNormalizer(kind);
        _table = new GrowingTable(_layout, window);
    }

    /// <summary>For posteriors, which the three KL criteria score. Each frame is scaled to sum to 1.</summary>
    public static StatisticsBuilder ForPosteriors(ContextWindow window, int classes) =>
        new(window, InputKind.Posteriors, classes);

    /// <summary>For log-posteriors, or for a network's outputs before its softmax.</summary>
    public static StatisticsBuilder ForLogits(ContextWindow window, int classes) =>
        new(window, InputKind.Logits, classes);

    /// <summary>For features, which the Gaussian criterion scores, with Kaldi's variance floor of 0.01.</summary>
    public static StatisticsBuilder ForFeatures(ContextWindow window, int dimension) =>
        new(window, InputKind.Features, dimension);

    /// <summary>Adds one frame.</summary>
    /// <param name="phones">The phones of the window, numbered from 1; 0 stands for the edge of an utterance.</param>
    /// <param name="pdfClass">The state of the central phone, from 0.</param>
    /// <param name="frame">The frame's values.</param>
    /// <exception cref="ArgumentException">A length or a number is out of range.</exception>
    /// <exception cref="KlTreeException">The frame has an impossible value, such as NaN. Nothing is added.</exception>
    public void Add(ReadOnlySpan<int> phones, int pdfClass, ReadOnlySpan<float> frame)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(phones.Length, _window.Width);
        ArgumentOutOfRangeException.ThrowIfNotEqual(frame.Length, _layout.Dimension);
        ArgumentOutOfRangeException.ThrowIfGreaterThan((uint)pdfClass, (uint)Limits.PdfClass, nameof(pdfClass));
        if (phones.ContainsAnyExceptInRange(0, Limits.PhoneId) || phones[_window.CentralPosition] == 0)
        {
            throw new ArgumentOutOfRangeException(
                nameof(phones), "Phones are numbered from 1, and only a neighbour may be 0.");
        }

        int length = _layout.RowLength;
        Span<double> sums = length <= 1024 ? stackalloc double[length] : new double[length];
        if (_normalizer is not null)
        {
            _normalizer.Add(frame, _frames, _layout.FirstOf(sums), _layout.SecondOf(sums));
            sums[^1] = 1;
        }
        else
        {
            FeatureAccumulator.AddFrames(frame, sums);
            ReadOnlySpan<double> squares = _layout.SecondOf(sums);
            int k = TensorPrimitives.IndexOfMaxMagnitude(squares);
            if (!double.IsFinite(squares[k]))
                throw FrameErrors.NotFinite(frame[k], _frames, k);
        }

        Span<double> row = _table.DenseRow(_table.RowOf([pdfClass, .. phones]));
        Rows.Add(row, sums, row);
        _frames++;
    }

    /// <summary>Hands over the sums so far, and starts again with none.</summary>
    public StatisticsTable ToTable()
    {
        StatisticsTable table = _table.ToTable(_layout.Dimension);
        _table = new GrowingTable(_layout, _window);
        _frames = 0;
        return table;
    }
}
