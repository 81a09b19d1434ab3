using System.Numerics;
using System.Runtime.InteropServices;
using KaldiKlTree.Core.Numerics;

namespace KaldiKlTree.Core.Network;

/// <summary>One frame to learn from.</summary>
/// <param name="Values">The array that holds its input.</param>
/// <param name="Offset">Where the input starts there.</param>
/// <param name="Label">The class that is right.</param>
internal readonly record struct Example(float[] Values, int Offset, int Label);

/// <summary>
/// The gradient of a batch's mean cross-entropy, in two steps. <see cref="Propagate"/> works on some frames, and the
/// gradients are then summed over all frames for some weights. Threads may divide either step among them.
/// </summary>
internal sealed class Backpropagation
{
    private readonly IReadOnlyList<Layer> _layers;
    private readonly int _batchSize;
    private readonly PackedMatrix _inputs;
    private readonly ForwardPass _forward;
    private readonly float[] _ones;

    /// <summary>
    /// For each layer, the derivative of the loss by its output before ReLU, with a row for each frame.
    /// </summary>
    private readonly PackedMatrix[] _errors;

    /// <summary>For each layer but the first, Wᵀ, which carries errors back.</summary>
    private readonly PackedMatrix[] _transposed;

    public Backpropagation(IReadOnlyList<Layer> layers, int batchSize)
    {
        _layers = layers;
        _batchSize = batchSize;
        _inputs = new PackedMatrix(batchSize, layers[0].Inputs);
        _forward = new ForwardPass(layers, batchSize);
        _ones = [.. Enumerable.Repeat(1f, batchSize)];
        _errors = [.. layers.Select(layer => new PackedMatrix(batchSize, layer.Outputs))];
        _transposed = [.. layers.Skip(1).Select(layer => new PackedMatrix(layer.Outputs, layer.Inputs))];
        Results = new FrameResult[batchSize];
        foreach ((int index, Layer layer) in layers.Index())
        {
            for (int panel = 0; panel < layer.Weights.PanelCount; panel++)
                NoteChange(index, 0..layer.Inputs, panel);
        }
    }

    /// <summary>For each frame of the batch.</summary>
    public FrameResult[] Results { get; }

    /// <summary>Runs some frames of a batch forward, and sets their results and the errors of the last layer.</summary>
    public void Evaluate(ReadOnlySpan<Example> batch, Range rows, OutputLayer output)
    {
        for (int row = rows.Start.Value; row < rows.End.Value; row++)
            _inputs.SetRow(row, batch[row].Values.AsSpan(batch[row].Offset, _inputs.Columns));
        _forward.Run(_inputs.View, rows);

        for (int row = rows.Start.Value; row < rows.End.Value; row++)
            Results[row] = output.Differentiate(_forward.Logits, row, batch[row].Label, 1f / _batchSize, _errors[^1]);
    }

    /// <summary>Runs some frames of a batch forward, and their errors back to the first layer.</summary>
    public void Propagate(ReadOnlySpan<Example> batch, Range rows, OutputLayer output)
    {
        Evaluate(batch, rows, output);
        for (int below = _layers.Count - 2; below >= 0; below--)
        {
            for (int panel = 0; panel < _errors[below].PanelCount; panel++)
            {
                Span<float> errors = _errors[below].Panel(panel, rows);
                MatrixProduct.Multiply(
                    _errors[below + 1].View, rows.Start.Value, _transposed[below].Panel(panel), errors);
                ClearWhereInactive(errors, _forward.Outputs[below].Panel(panel, rows));
            }
        }
    }

    /// <summary>Xᵀ·errors, for as many rows of one panel of a layer's weights as the gradient has room for.</summary>
    public void GetWeightGradient(int layer, int firstRow, int panel, Span<float> gradient)
    {
        PackedMatrix inputs = layer == 0 ? _inputs : _forward.Outputs[layer - 1];
        MatrixProduct.Multiply(inputs.View.Transposed, firstRow, _errors[layer].Panel(panel), gradient);
    }

    /// <summary>The errors summed over the frames, for one panel of a layer's bias.</summary>
    public void GetBiasGradient(int layer, int panel, Span<float> gradient) => MatrixProduct.Multiply(
        MatrixView.OfRows(_ones, rows: 1, _batchSize, _batchSize), firstRow: 0, _errors[layer].Panel(panel), gradient);

    /// <summary>Must be called for all weights that change, to keep Wᵀ up to date.</summary>
    public void NoteChange(int layer, Range rows, int panel)
    {
        const int Width = PackedMatrix.PanelWidth;
        if (layer == 0)
            return;

        PackedMatrix weights = _layers[layer].Weights;
        int firstColumn = panel * Width;
        int width = Math.Min(Width, weights.Columns - firstColumn);
        for (int row = rows.Start.Value; row < rows.End.Value; row++)
        {
            ReadOnlySpan<float> source = weights.Panel(panel, row..(row + 1))[..width];
            Span<float> target = _transposed[layer - 1].Panel(row / Width, firstColumn..(firstColumn + width));
            for (int i = 0; i < source.Length; i++)
                target[(i * Width) + (row % Width)] = source[i];
        }
    }

    /// <summary>No error passes through a ReLU whose output was 0.</summary>
    private static void ClearWhereInactive(Span<float> errors, ReadOnlySpan<float> outputs)
    {
        Span<Vector<float>> e = MemoryMarshal.Cast<float, Vector<float>>(errors);
        ReadOnlySpan<Vector<float>> y = MemoryMarshal.Cast<float, Vector<float>>(outputs)[..e.Length];
        for (int i = 0; i < e.Length; i++)
            e[i] &= Vector.GreaterThan<float>(y[i], Vector<float>.Zero);
    }
}
