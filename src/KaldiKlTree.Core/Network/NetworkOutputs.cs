namespace KaldiKlTree.Core.Network;

/// <summary>Phones that share their outputs, such as the variants of one phone by stress and word position.</summary>
/// <param name="Phones">Their names.</param>
/// <param name="States">The monophone states that they have, one for each pdf class.</param>
internal sealed record OutputGroup(string[] Phones, int States);

/// <summary>What a network's outputs stand for.</summary>
/// <param name="Targets">What it has learnt.</param>
/// <param name="Groups">The phones, in the order of their outputs.</param>
/// <param name="Classes">The number of outputs: monophone states, or pdfs.</param>
internal sealed record NetworkOutputs(NetworkTargets Targets, OutputGroup[] Groups, int Classes);
