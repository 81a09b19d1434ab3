using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Core.Fit;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Pipeline.Accumulation;
using KaldiKlTree.Pipeline.Tie.Inputs;

namespace KaldiKlTree.Pipeline.Tie.Stages;

/// <summary>What one accumulating job found, or all of them.</summary>
/// <param name="Layout">The meaning of the sums.</param>
/// <param name="Kinds">What the frames hold: as a rule one kind, and none if there were no frames.</param>
/// <param name="Counts">What became of the utterances of the table.</param>
/// <param name="Absent">The aligned utterances that the table lacks.</param>
internal sealed record InputCounts(StatisticsLayout Layout, InputKind[] Kinds, UtteranceCounts Counts, Skipped Absent)
{
    /// <summary>What the first frames look like, whatever they were said to be.</summary>
    public ValueShape Shape { get; init; }

    /// <summary>How a network's output fits the alignments; null for other input, and for very little.</summary>
    public FitMeasures? Fit { get; init; }

    public long SkippedCount => Counts.SkippedCount + Absent.Count;

    /// <param name="result">A pass.</param>
    /// <param name="unused">The aligned utterances that it did not use, for whatever reason.</param>
    public static InputCounts Of(AccumulationResult result, IEnumerable<string> unused)
    {
        Skipped[] present = [result.Counts.WrongLength, result.Counts.Incomplete];
        IEnumerable<string> named = present.SelectMany(skipped => skipped.Examples).Select(example => example.Key);
        string[] others = [.. unused.Except(named)];

        // Only the first few of those that the table has are known by name; any further one may pass for absent.
        long unnamed = present.Sum(skipped => skipped.Count - skipped.Examples.Count);
        SkippedUtterance[] examples = unnamed == 0 && others is [string key, ..] ? [new(key, 0, 0)] : [];
        var absent = new Skipped(Math.Max(0, others.Length - unnamed), examples);
        InputKind[] kinds = result is { Kind: { } kind, Counts.Used: > 0 } ? [kind] : [];
        return new InputCounts(result.Layout, kinds, result.Counts, absent) { Shape = result.Shape };
    }

    public static InputCounts operator +(InputCounts a, InputCounts b) => new(
        b.Layout.Dimension > a.Layout.Dimension ? b.Layout : a.Layout,
        [.. a.Kinds.Union(b.Kinds)],
        a.Counts + b.Counts,
        a.Absent + b.Absent)
    {
        Shape = a.Shape == ValueShape.Unclear ? b.Shape : a.Shape,
    };

    /// <summary>Warns of utterances that were left out, starting with the cause that loses most.</summary>
    public void Check(string source, Action<string> warn)
    {
        bool isAbsenceWorst = Counts.Used > 0 && Absent.Count > Counts.SkippedCount;
        if (isAbsenceWorst)
            WarnOfAbsent(source, warn);
        Counts.Check(source, warn);
        if (!isAbsenceWorst && Absent.Count > 0)
            WarnOfAbsent(source, warn);
    }

    /// <summary>Warns of posteriors that would give a useless tree.</summary>
    public void CheckFit(string source, TieInputs inputs, Action<string> warn)
    {
        if (Fit is null)
            return;

        var judge = new FitJudge(Fit, Layout.Dimension, inputs.Accumulation.Matching)
        {
            AreLogitsGuessed = inputs.Accumulation.Input is null && Kinds is [InputKind.Logits],
            IsSparse = Layout.IsSparse,
            UsesLogarithms = inputs.Criterion.Moments.HasFlag(Moments.First),
        };
        foreach (string warning in judge.Warnings())
            warn($"{source}: {warning}");
    }

    private void WarnOfAbsent(string source, Action<string> warn)
    {
        string example = Absent.Examples is [var first, ..] ? $", such as '{ByteText.Printable(first.Key, 200)}'" : "";
        warn($"{source}: {Absent.Count} aligned utterances are not in the table{example}; "
            + "they are converted, but add nothing to the tree");
        if (Absent.Count > Counts.Used)
            warn($"{source}: most aligned utterances were lost: only {Counts.Used} are used");
    }
}
