using System.Numerics;
using System.Runtime.InteropServices;
using KaldiKlTree.Core.Numerics;

namespace KaldiKlTree.Core.Network;

/// <summary>The output of each layer for a batch of frames. Threads may work on different rows of one batch.</summary>
internal sealed class ForwardPass(IReadOnlyList<Layer> layers, int batchSize)
{
    /// <summary>A row for each frame. The last layer's are the logits.</summary>
    public PackedMatrix[] Outputs { get; } = [.. layers.Select(layer => new PackedMatrix(batchSize, layer.Outputs))];

    public PackedMatrix Logits => Outputs[^1];

    /// <summary>Fills some rows of <see cref="Outputs"/>, from the same rows of the input.</summary>
    public void Run(MatrixView input, Range rows)
    {
        for (int index = 0; index < layers.Count; index++)
        {
            Layer layer = layers[index];
            MatrixView x = index == 0 ? input : Outputs[index - 1].View;
            float floor = index == layers.Count - 1 ? float.NegativeInfinity : 0;
            for (int panel = 0; panel < layer.Weights.PanelCount; panel++)
            {
                Span<float> y = Outputs[index].Panel(panel, rows);
                MatrixProduct.Multiply(x, rows.Start.Value, layer.Weights.Panel(panel), y);
                AddBias(y, layer.Bias.Panel(panel), floor);
            }
        }
    }

    /// <summary>y = max(y + b, floor), for each row of a panel. A floor of 0 is ReLU.</summary>
    private static void AddBias(Span<float> rows, ReadOnlySpan<float> bias, float floor)
    {
        ReadOnlySpan<Vector<float>> biases = MemoryMarshal.Cast<float, Vector<float>>(bias);
        var floors = new Vector<float>(floor);
        for (Span<Vector<float>> y = MemoryMarshal.Cast<float, Vector<float>>(rows); !y.IsEmpty; y = y[biases.Length..])
        {
            for (int i = 0; i < biases.Length; i++)
                y[i] = Vector.Max(y[i] + biases[i], floors);
        }
    }
}
