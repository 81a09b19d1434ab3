using KaldiKlTree.Core.Trees;

namespace KaldiKlTree.Core.Analysis;

/// <summary>The gain per frame, in nats, of a tree with the given number of leaves.</summary>
internal readonly record struct CurvePoint(int Leaves, double Gain)
{
    public static IEnumerable<CurvePoint> Of(Growth growth, double frames)
    {
        double gain = 0;
        yield return new CurvePoint(growth.Roots, gain);
        foreach ((int index, Split split) in growth.Splits.Index())
        {
            gain += split.Gain;
            yield return new CurvePoint(growth.Roots + index + 1, gain / frames);
        }
    }

    public static IEnumerable<CurvePoint> Of(HeldOutCurve curve) =>
        curve.Costs.Select((cost, index) => new CurvePoint(curve.Roots + index, curve.Costs[0] - cost));
}
