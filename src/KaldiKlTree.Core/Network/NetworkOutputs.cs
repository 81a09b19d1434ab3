namespace KaldiKlTree.Core.Network;

/// <summary>Phones that share their outputs, such as the variants of one phone by stress and word position.</summary>
/// <param name="Phones">Their names.</param>
/// <param name="States">The monophone states that they have, one for each pdf class.</param>
internal sealed record OutputGroup(string[] Phones, int States);

/// <summary>What a network's outputs stand for.</summary>
/// <param name="Targets">What it has learnt.</param>
/// <param name="Groups">The phones, in the order of their outputs.</param>
/// <param name="States">The classes of the first softmax: monophone states, or pdfs.</param>
internal sealed record NetworkOutputs(NetworkTargets Targets, OutputGroup[] Groups, int States)
{
    /// <summary>The class of a neighbour that is absent or does not matter. It follows the groups.</summary>
    public int NoNeighbour => Groups.Length;

    /// <summary>The classes of each softmax. Their outputs lie one after another.</summary>
    public int[] SoftmaxSizes =>
        Targets == NetworkTargets.Neighbours ? [States, NoNeighbour + 1, NoNeighbour + 1] : [States];
}
