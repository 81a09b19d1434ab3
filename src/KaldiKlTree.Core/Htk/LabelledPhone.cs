using KaldiKlTree.Core.Hmm;

namespace KaldiKlTree.Core.Htk;

/// <summary>One phone of an utterance, as its labels give it.</summary>
/// <param name="model">The name in the labels.</param>
/// <param name="name">That name in its parts.</param>
/// <param name="label">Its first label.</param>
internal sealed class LabelledPhone(string model, ModelName name, HtkLabel label)
{
    /// <summary>The state of the only visit, where the labels give no states.</summary>
    public const int WholePhone = -1;

    public string Model { get; } = model;

    public ModelName Name { get; } = name;

    public HtkLabel Label { get; } = label;

    /// <summary>Kaldi's phone. If <see cref="NeedsMark"/>, it is the variant _S until words are known.</summary>
    public required int Id { get; set; }

    /// <summary>Whether Kaldi has the phone only with word-position marks, and the label has none.</summary>
    public required bool NeedsMark { get; init; }

    public bool StartsWord { get; set; }

    /// <summary>Empty for a tee model that was skipped.</summary>
    public List<StateVisit> Visits { get; } = [];
}
