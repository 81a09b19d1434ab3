using System.Diagnostics;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Accumulation;

/// <summary>Which contexts frames are summed into, and what is summed. The defaults are Kaldi's.</summary>
internal sealed record AccumulationOptions
{
    public ContextWindow Window { get; init; } = ContextWindow.Triphone;

    /// <summary>Phones, after mapping, whose neighbours are not recorded.</summary>
    public IReadOnlyCollection<int> ContextIndependentPhones { get; init; } = [];

    /// <summary>Phones, after mapping, that are passed over in looking for neighbours, as HTK passes over sp.</summary>
    public int[] ContextFreePhones { get; init; } = [];

    /// <summary>
    /// The new phone id, indexed by the old one and negative where there is none. Null keeps the ids.
    /// </summary>
    public int[]? PhoneMap { get; init; }

    /// <summary>If given, frames count only if it accepts their central phone, after mapping.</summary>
    public Func<int, bool>? KeepsPhone { get; init; }

    /// <summary>
    /// Called with the layout of the sums once the first utterance has determined it, before any frame is summed.
    /// </summary>
    public Action<StatisticsLayout>? OnLayout { get; init; }

    /// <summary>If set, the sums go into the tables that it provides for a job, and they must stay there.</summary>
    public RunningTotal? Total { get; init; }

    /// <summary>What the frames hold; null to detect the form of a network's output from its values.</summary>
    public InputKind? Input { get; init; } = InputKind.Features;

    public RowMatching Matching { get; init; } = new();

    /// <summary>Recorded in Gaussian statistics. Kaldi holds the option in single precision.</summary>
    public float VarianceFloor { get; init; } = 0.01f;

    /// <summary>Whether to sum the products of all pairs of features. It needs a positive variance floor.</summary>
    public bool FullCovariance { get; init; }

    /// <summary>If given, features become the posteriors of these Gaussians.</summary>
    public Codebook? Codebook { get; init; }

    /// <summary>How many of a frame's largest codebook posteriors are kept, or 0 for all.</summary>
    public int Top { get; init; }

    /// <summary>The number of classes of sparse posteriors; by default, one more than the largest seen.</summary>
    public int? Classes { get; init; }

    /// <summary>Which sums of a network's posteriors to keep.</summary>
    public Moments Moments { get; init; } = Moments.Both;

    /// <summary>The number of tables that utterances are divided among.</summary>
    public int Folds { get; init; } = 1;

    /// <summary>The fold of an utterance, by its key. It is called for one utterance at a time, in order.</summary>
    public Func<string, int> FoldOf { get; init; } = _ => 0;

    /// <exception cref="KlTreeException">A full covariance could be singular.</exception>
    public void CheckVarianceFloor()
    {
        if (FullCovariance && VarianceFloor <= 0)
        {
            throw new KlTreeException(
                "a full covariance has no likelihood where a variance is 0; "
                + $"give a positive {Setting.VarianceFloor.Name}");
        }
    }

    /// <summary>The layout of the sums for frames of this kind and dimension.</summary>
    public StatisticsLayout LayoutFor(InputKind kind, int dimension)
    {
        if (Codebook is { Count: int gaussians })
        {
            int top = Top < gaussians ? Top : 0;
            return new(StatisticsKind.Codebook, gaussians, Moments.Second)
            {
                Top = top,
                IsSparse = top > 0,
                CodebookSignature = Codebook.Signature,
            };
        }

        return kind switch
        {
            InputKind.Features when FullCovariance =>
                new(StatisticsKind.FullGaussian, dimension) { VarianceFloor = VarianceFloor },
            InputKind.Features => new(StatisticsKind.Gaussian, dimension) { VarianceFloor = VarianceFloor },
            InputKind.SparsePosteriors => new(StatisticsKind.Posterior, Classes ?? 0, Moments) { IsSparse = true },
            InputKind.Posteriors or InputKind.LogPosteriors or InputKind.Logits =>
                new(StatisticsKind.Posterior, dimension, Moments),
            _ => throw new UnreachableException(),
        };
    }
}
