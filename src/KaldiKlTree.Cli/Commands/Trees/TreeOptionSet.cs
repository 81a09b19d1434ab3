using KaldiKlTree.Core.Trees;

namespace KaldiKlTree.Cli.Commands.Trees;

/// <summary>When growth stops and what is merged. The size and the criterion are declared by each command.</summary>
internal sealed class TreeOptionSet : IOptionSet
{
    private readonly Option<double?> _threshold = Option.Real(
        "--thresh", "The gain that a split must exceed. By default 300 for gaussian without --mdl-factor, else 0.");

    private readonly Option<double?> _minCount = Option.Real(
        "--min-count", "The least frames in a child. By default 0 for gaussian, else 100.", min: 0);

    private readonly Option<double> _mdlFactor = Option.Real(
        "--mdl-factor",
        0,
        "Stop by description length: a split must gain X * dimension * log(frames of its root).",
        min: 0);

    private readonly Option<int> _growLeaves = Option.Integer(
        "--grow-leaves", 0, "Grow to this many leaves, then prune back to --max-leaves.", min: 0);

    private readonly Option<double> _mergeThreshold = Option.Real(
        "--cluster-thresh",
        -1,
        "Merge leaves of a root that lose no more than this: 0 for none, -1 for the least gain of a split.");

    private readonly Option<bool> _round = Option.Flag(
        "--round-num-leaves", true, "Merge further, until the number of leaves is a multiple of 8.");

    public IEnumerable<Option> Options => [_threshold, _minCount, _mdlFactor, _growLeaves, _mergeThreshold, _round];

    public TreeOptions Get(CommandContext context, int maxLeaves) => new()
    {
        MaxLeaves = maxLeaves,
        GrowLeaves = context.Get(_growLeaves),
        Threshold = context.Get(_threshold),
        MinCount = context.Get(_minCount),
        MdlFactor = context.Get(_mdlFactor),
        MergeThreshold = context.Get(_mergeThreshold),
        RoundLeaves = context.Get(_round),
    };
}
