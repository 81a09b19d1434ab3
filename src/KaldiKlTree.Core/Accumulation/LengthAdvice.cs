namespace KaldiKlTree.Core.Accumulation;

/// <summary>A matrix whose length is not that of its alignment.</summary>
/// <param name="Rows">Its rows.</param>
/// <param name="Columns">Its columns; 0 for sparse posteriors.</param>
/// <param name="Frames">The length of the alignment.</param>
internal readonly record struct WrongShape(int Rows, int Columns, int Frames);

/// <summary>Looks for one cause behind the lengths that differ, and words its cure.</summary>
/// <param name="shapes">At least one.</param>
/// <param name="matching">How rows were matched with frames.</param>
/// <param name="areMost">Whether more utterances differ than fit. Otherwise the frame rate is right.</param>
internal sealed class LengthAdvice(IReadOnlyList<WrongShape> shapes, RowMatching matching, bool areMost)
{
    /// <summary>A front end that treats the edges in another way gains or loses no more frames than this.</summary>
    private const int FewFrames = 8;

    /// <summary>The largest ratio of frame rates to look for: 80 ms against 10 ms.</summary>
    private const int MaxRatio = 8;

    /// <summary>A cause must explain this share of the utterances.</summary>
    private const double Quorum = 0.9;

    public override string ToString() =>
        Transposed() ?? OtherOptions() ?? FasterRows()
        ?? "the lengths follow no rule, so check that both come from the same audio and the same segments";

    private string? Transposed()
    {
        bool haveEqualRows = areMost && shapes.All(shape => shape.Rows == shapes[0].Rows);
        bool columnsFit = Candidates().Any(other => Explains(other, shape => shape.Columns));
        bool rowsFit = Candidates().Any(other => Explains(other, shape => shape.Rows));
        bool columnsVary = shapes.Any(shape => shape.Columns != shapes[0].Columns);
        return haveEqualRows && columnsFit && (columnsVary || !rowsFit)
            ? $"the matrices are transposed: all have {shapes[0].Rows} rows, and their columns follow the alignments; "
                + "write them with a row for each frame"
            : null;
    }

    private string? OtherOptions()
    {
        RowMatching? best = Candidates()
            .Where(other => Explains(other, shape => shape.Rows))
            .MinBy(other => shapes.Sum(shape => Math.Min(other.Misfit(shape.Rows, shape.Frames), FewFrames + 1)));
        if (best is null)
            return null;

        long tolerance = shapes.Select(shape => best.Misfit(shape.Rows, shape.Frames))
            .Where(misfit => misfit <= FewRows(best)).Max();
        string allowance = Setting.LengthTolerance.Is(Math.Max(tolerance, matching.Tolerance));
        if (best.Stride == matching.Stride)
            return $"they are off by at most {tolerance}, as when a front end pads or drops frames; give {allowance}";

        string options = Setting.Stride.Is(best.Stride) + (tolerance > matching.Tolerance ? $" {allowance}" : "");
        string chain = best is { Stride: 3, Step: 1 }
            ? $", or for a chain model subsample the alignments with {Setting.SubsamplingFactor.Is(3)}, which tie and "
                + "convert-ali take"
            : "";
        string rate = best.Stride == 1 ? "the frame rate of the table" : $"{best.Stride} times the frame rate";
        return $"the alignments{(best.Step > 1 ? ", before subsampling," : "")} have {rate}; give {options}{chain}";
    }

    private string? FasterRows()
    {
        int ratio = Enumerable.Range(2, MaxRatio - 1).FirstOrDefault(
            ratio => Explains(new RowMatching(), shape => shape.Rows / ratio));
        return ratio == 0 || !areMost
            ? null
            : $"the frames have {ratio} times the rate of the alignments, so pass them through subsample-feats "
                + $"--n={ratio}, or make alignments at the full rate with convert-ali --repeat-frames";
    }

    /// <summary>The matching in use comes first, so that it wins a tie.</summary>
    private IEnumerable<RowMatching> Candidates() =>
        [matching, .. Enumerable.Range(1, areMost ? MaxRatio : 0).Select(stride => matching with { Stride = stride })];

    private bool Explains(RowMatching other, Func<WrongShape, int> rowsOf) =>
        shapes.Count(shape => other.Misfit(rowsOf(shape), shape.Frames) <= FewRows(other)) >= Quorum * shapes.Count;

    private static int FewRows(RowMatching other) => Math.Max(2, FewFrames / (other.Stride ?? other.Step));
}
