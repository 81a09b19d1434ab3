using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Criteria;

/// <summary>
/// What it costs to model frames by one state, in nats; lower is better. Arguments are dense rows of sums (see
/// <see cref="StatisticsLayout"/>). Terms that are constant for each frame may be left out, since they cancel in gains.
/// </summary>
internal interface ICriterion
{
    /// <summary>The cost of frames under the state that fits them best; 0 if there are none.</summary>
    double Cost(ReadOnlySpan<double> sums);

    /// <summary>
    /// The cost of the held-out frames under the state that best fits the training frames, of which there must be at
    /// least one.
    /// </summary>
    double HeldOutCost(ReadOnlySpan<double> trained, ReadOnlySpan<double> heldOut);
}
