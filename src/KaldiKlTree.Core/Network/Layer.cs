using KaldiKlTree.Core.Numerics;

namespace KaldiKlTree.Core.Network;

/// <summary>y = x·W + b. Every layer but a network's last is followed by ReLU.</summary>
/// <param name="Weights">W, with a row for each input.</param>
/// <param name="Bias">b, as one row.</param>
internal sealed record Layer(PackedMatrix Weights, PackedMatrix Bias)
{
    public int Inputs => Weights.Rows;

    public int Outputs => Weights.Columns;

    /// <summary>Layers with random weights, which keep the variance of their input through ReLU (He et al.).</summary>
    /// <param name="widths">The inputs, the units of each hidden layer, and the outputs.</param>
    /// <param name="seed">For the weights.</param>
    public static Layer[] CreateRandom(ReadOnlySpan<int> widths, int seed)
    {
        // Small first outputs make the first posteriors nearly uniform.
        const double OutputScale = 0.1;

        var random = SplitMix.For(seed, "weights");
        var layers = new Layer[widths.Length - 1];
        for (int index = 0; index < layers.Length; index++)
        {
            var weights = new PackedMatrix(widths[index], widths[index + 1]);
            double bound = Math.Sqrt(6.0 / weights.Rows) * (index == layers.Length - 1 ? OutputScale : 1);
            for (int row = 0; row < weights.Rows; row++)
            {
                for (int column = 0; column < weights.Columns; column++)
                    weights[row, column] = (float)(bound * ((2 * random.NextDouble()) - 1));
            }

            layers[index] = new Layer(weights, new PackedMatrix(1, weights.Columns));
        }

        return layers;
    }
}
