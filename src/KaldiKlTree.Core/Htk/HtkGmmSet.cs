using KaldiKlTree.Core.Gmm;

namespace KaldiKlTree.Core.Htk;

/// <summary>A set of single-stream HTK models with all their Gaussians.</summary>
/// <param name="Models">The physical models.</param>
/// <param name="Mixtures">The Gaussians of each state that HTK uses in a likelihood.</param>
/// <param name="VarianceFloor">The macro <c>varFloor1</c>, if there is one.</param>
internal sealed record HtkGmmSet(
    HtkModelSet Models, IReadOnlyDictionary<HtkState, DiagonalGmm> Mixtures, float[]? VarianceFloor)
{
    /// <summary>HTK leaves a Gaussian out of its mixture unless its weight is above this.</summary>
    public const float MinWeight = 1e-5f;

    /// <summary>HTK refuses weights or transition probabilities whose sum is further than this from 1.</summary>
    public const float SumTolerance = 0.01f;

    public const string VarianceFloorMacro = "varFloor1";
}
