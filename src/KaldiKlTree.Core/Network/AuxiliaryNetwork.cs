namespace KaldiKlTree.Core.Network;

/// <summary>A classifier of frames, whose posteriors a tree is grown on.</summary>
/// <param name="FrontEnd">How features become its input.</param>
/// <param name="Layers">ReLU follows each but the last, and a softmax follows that.</param>
/// <param name="Outputs">What its outputs stand for.</param>
/// <param name="Priors">The share of each state among the frames that it was trained on. None is 0.</param>
internal sealed record AuxiliaryNetwork(FrontEnd FrontEnd, Layer[] Layers, NetworkOutputs Outputs, float[] Priors)
{
    /// <summary>Its widths, such as <c>351 × 512 × 122</c>.</summary>
    public string Shape => string.Join(" × ", Layers.Select(layer => layer.Outputs).Prepend(Layers[0].Inputs));

    /// <summary>
    /// The operations of training on one frame: two for each weight in each of its two or three products.
    /// </summary>
    public long OperationsToTrainFrame =>
        Layers.Select((layer, index) => (index == 0 ? 4L : 6L) * layer.Inputs * layer.Outputs).Sum();

    /// <summary>Each state is counted once more than it occurs, so that an unseen one has a prior too.</summary>
    public static float[] PriorsOf(ReadOnlySpan<Example> examples, int states)
    {
        int[] counts = new int[states];
        foreach (Example example in examples)
            counts[example.Label]++;
        double total = examples.Length + states;
        return [.. counts.Select(count => (float)((count + 1) / total))];
    }
}
