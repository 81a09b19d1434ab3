namespace KaldiKlTree.Core.Network;

/// <summary>A classifier of frames into monophone states, whose posteriors a tree is grown on.</summary>
/// <param name="FrontEnd">How features become its input.</param>
/// <param name="Layers">ReLU follows each but the last, and a softmax follows that.</param>
/// <param name="Outputs">What its outputs stand for, in their order.</param>
internal sealed record AuxiliaryNetwork(FrontEnd FrontEnd, Layer[] Layers, OutputGroup[] Outputs)
{
    public int ClassCount => Layers[^1].Outputs;

    /// <summary>Its widths, such as <c>351 × 512 × 122</c>.</summary>
    public string Shape => string.Join(" × ", Layers.Select(layer => layer.Outputs).Prepend(Layers[0].Inputs));

    /// <summary>
    /// The operations of training on one frame: two for each weight in each of its two or three products.
    /// </summary>
    public long OperationsToTrainFrame =>
        Layers.Select((layer, index) => (index == 0 ? 4L : 6L) * layer.Inputs * layer.Outputs).Sum();
}
