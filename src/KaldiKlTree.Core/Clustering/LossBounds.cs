using System.Diagnostics;
using KaldiKlTree.Core.Criteria;

namespace KaldiKlTree.Core.Clustering;

/// <summary>
/// Rules out pairs of points whose merge would lose too much, at a small part of the price of scoring them. A pair
/// within the limit is never ruled out, so no result depends on the arithmetic of the bounds.
/// </summary>
/// <remarks>Any number of threads may ask, while none calls <see cref="Set"/>.</remarks>
internal abstract class LossBounds
{
    /// <summary>The points that are compared with another at once: one for each bit of a mask.</summary>
    public const int BlockSize = 32;

    public static bool ExistFor(Criterion criterion) => criterion.Formula switch
    {
        GaussianCriterion => (float)criterion.Layout.VarianceFloor > 0,
        EntropyCriterion or KlCriterion or SymmetricKlCriterion => true,
        _ => false,
    };

    /// <summary>Bounds for the points that are not null, under a criterion for which there are any.</summary>
    public static LossBounds For(Criterion criterion, IReadOnlyList<double[]?> points)
    {
        Debug.Assert(ExistFor(criterion), "The criterion has bounds.");
        LossBounds bounds = criterion.Formula switch
        {
            GaussianCriterion => new GaussianLossBounds(criterion.Layout, points),
            EntropyCriterion => new HellingerLossBounds(CriterionKind.ReverseKl, criterion.Layout, points.Count),
            _ => new HellingerLossBounds(criterion.Kind, criterion.Layout, points.Count),
        };
        for (int point = 0; point < points.Count; point++)
        {
            if (points[point] is { } sums)
                bounds.Set(point, sums);
        }

        return bounds;
    }

    public static int BlocksFor(int points) => (points + BlockSize - 1) / BlockSize;

    /// <summary>Gives a point new sums.</summary>
    public abstract void Set(int point, ReadOnlySpan<double> sums);

    /// <summary>Of some points of a block, those whose merge with a point may lose no more than a limit.</summary>
    /// <param name="point">Any point that has been set.</param>
    /// <param name="block">The block of the points from <c>block × BlockSize</c> on.</param>
    /// <param name="others">A bit for each point to compare, which must have been set.</param>
    /// <param name="limit">The greatest loss of interest.</param>
    public abstract uint Near(int point, int block, uint others, double limit);
}
