using KaldiKlTree.Core;
using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Statistics;
using KaldiKlTree.Pipeline.Launchers;
using KaldiKlTree.Pipeline.Trees;

namespace KaldiKlTree.Cli.Commands.Trees;

/// <summary>What the stand-in for <c>gmm-init-model</c> runs before Kaldi's program.</summary>
internal sealed class CheckCriterionCommand : ToolCommand
{
    public const string CommandName = "check-criterion";

    private readonly Option<CriterionKind?> _criterion = StatisticsOptionSet.CriterionOption();
    private readonly Option<string?> _statistics = StatisticsOptionSet.SubstituteOption();

    private readonly Argument<string[]> _words = Argument.Many(
        "words", "The words of a call of gmm-init-model, whose first argument is the tree.", min: 0);

    public CheckCriterionCommand()
        : base(
            CommandName,
            "Fail if a tree was built without the choice that the environment makes.",
            "kltree check-criterion exp/tri1/tree")
    {
        Hidden = true;
        PrintsArgs = false;
        Declare(_words, _criterion, _statistics);
    }

    public override void Run(CommandContext context)
    {
        string? tree = context.Get(_words).FirstOrDefault(word => !word.StartsWith("--", StringComparison.Ordinal));

        // An option overrides a variable, so a tree that was chosen by one is as it should be.
        if (tree is null || TreeRecord.Find(tree) is not { } built || TreeRecord.WasChosenByCall(built))
            return;

        bool hasOtherStatistics = context.Get(_statistics) is { } wanted && !IsSameInput(wanted, built.Statistics);
        bool hasOtherCriterion = context.Get(_criterion) is { } kind && kind != built.Criterion;
        if (!hasOtherStatistics && !hasOtherCriterion)
            return;

        string variable = hasOtherStatistics ? Variables.PosteriorStatistics : Variables.Criterion;
        string link = ShellWords.Join(["kltree", "link", .. context.Spell(_statistics, _criterion)]);
        throw new KlTreeException(
            $"{tree} was built {Describe(built)}, which is not what {variable} asks for. A launcher such as slurm.pl "
            + $"or queue.pl does not hand variables on; run '{link} <folder of the stand-ins>' and then the script "
            + "again, or unset the variable to keep this tree");
    }

    private static string Describe(CriterionRecord built) =>
        $"by {(built.Criterion is { } kind ? CriterionInfo.Of(kind).Name : "some criterion")} from {built.Statistics}";

    private static bool IsSameInput(string wanted, string? used) =>
        used is not null && PhysicalPath.Resolve(wanted) == PhysicalPath.Resolve(used);
}
