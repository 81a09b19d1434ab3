using KaldiKlTree.Core.Criteria;

namespace KaldiKlTree.Core.KlHmm;

/// <summary>
/// The cost of a frame's posteriors z in a state y. The members have the values of the matching
/// <see cref="CriterionKind"/>s.
/// </summary>
internal enum KlHmmCost
{
    /// <summary>KL(y‖z).</summary>
    Kl = CriterionKind.Kl,

    /// <summary>KL(z‖y).</summary>
    ReverseKl = CriterionKind.ReverseKl,

    /// <summary>Half the sum of both.</summary>
    SymmetricKl = CriterionKind.SymmetricKl,
}
