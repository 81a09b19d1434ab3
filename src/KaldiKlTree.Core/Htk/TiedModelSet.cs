using KaldiKlTree.Core.Gmm;

namespace KaldiKlTree.Core.Htk;

/// <summary>A <c>~t</c> macro: probabilities as <c>[from][to]</c>, from the entry state to the exit state.</summary>
internal sealed record TransitionMacro(string Name, float[][] Rows);

/// <summary>A <c>~h</c> macro whose states and transitions are all macros.</summary>
internal sealed record TiedModel(string Name, string[] States, TransitionMacro Transitions);

/// <summary>The macros of a tied-state system.</summary>
internal sealed record TiedModelSet(
    IReadOnlyList<(string Name, DiagonalGmm Mixture)> States, IReadOnlyList<TiedModel> Models)
{
    public int Dimension => States[0].Mixture.Dimension;

    public IEnumerable<TransitionMacro> Transitions =>
        Models.Select(model => model.Transitions).DistinctBy(macro => macro.Name);
}
