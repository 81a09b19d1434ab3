using KaldiKlTree.Core;
using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats.Kaldi;

namespace KaldiKlTree.Cli.Commands.Statistics;

/// <summary>The options of <c>acc-tree-stats</c> that say what is summed.</summary>
/// <param name="detectsInput">
/// Whether a network's output is expected, and told by its values, in place of features.
/// </param>
internal sealed class AccumulationOptionSet(bool detectsInput = false) : IOptionSet
{
    public WindowOptionSet Window { get; } = new();

    public Option<int[]> ContextIndependentPhones { get; } = Option.IntegerList(
        "--ci-phones", [], "Phones whose neighbours are not recorded, such as silence; ids after --phone-map.", min: 1);

    public Option<string?> PhoneMap { get; } =
        Option.Text("--phone-map", "FILE", "Replace phones first, by lines of an old id and a new one.");

    public Option<double> VarianceFloor { get; } =
        Option.Real("--var-floor", 0.01, "The least variance of a Gaussian, recorded for the later stages.", min: 0);

    public Option<bool> FullCovariance { get; } = Option.Flag(
        "--full-covariance",
        false,
        "Also sum the products of all pairs of features, for --criterion=full-gaussian. "
        + $"The dimension may be {Limits.FullCovarianceDimension} at most.");

    public Option<InputKind?> Input { get; } = Option.Choice<InputKind>(
        "--input",
        detectsInput
            ? "What the frames hold; by default, a network's output in the form that its values show."
            : "What the frames hold; by default, features, which give Kaldi's own statistics.");

    public Option<string?> Codebook { get; } = Option.Text(
        "--codebook", "DIAG_GMM", "Sum the posteriors of this diagonal GMM's Gaussians, given the features.");

    public Option<int> Top { get; } =
        Option.Integer("--top", 0, "Keep only the N largest of a frame's codebook posteriors; 0 keeps all.", 0);

    public Option<int?> Classes { get; } = Option.Integer(
        "--num-classes", "The classes of sparse posteriors; by default, the largest id plus 1.", 1, Limits.Dimension);

    public MatchingOptionSet Matching { get; } = new();

    public IEnumerable<Option> Options =>
    [
        .. Window.Options, ContextIndependentPhones, PhoneMap, VarianceFloor, FullCovariance, Input,
        .. Matching.Options, Codebook, Top, Classes,
    ];

    /// <summary>Checks the options against each other, and reads the files that they name.</summary>
    /// <param name="context">The call.</param>
    /// <param name="ignoresCodebook">Whether to act as if no codebook were given.</param>
    public AccumulationOptions Bind(CommandContext context, bool ignoresCodebook = false)
    {
        ContextWindow window = Window.Get(context);
        string? codebook = ignoresCodebook ? null : context.Get(Codebook);
        InputKind? input = context.Get(Input) ?? (detectsInput && codebook is null ? null : InputKind.Features);
        if (codebook is not null && input != InputKind.Features)
            throw new UsageException("--codebook turns features into posteriors; drop it, or say --input=features");
        if (codebook is null && context.Get(Top) > 0)
            throw new UsageException("--top chooses among the Gaussians of a codebook; give --codebook as well");
        if (context.Get(Classes) is not null && input != InputKind.SparsePosteriors)
            throw new UsageException("--num-classes is only for --input=sparse-posteriors; drop it");
        if (context.Get(FullCovariance) && codebook is not null)
            throw new UsageException("--full-covariance and --codebook are two ways to sum features; give one of them");
        if (context.Get(FullCovariance) && input != InputKind.Features)
            throw new UsageException("--full-covariance is only for features; drop it, or say --input=features");
        if (!float.IsFinite((float)context.Get(VarianceFloor)))
            throw new UsageException($"--var-floor={context.Get(VarianceFloor)} is too large; Kaldi's default is 0.01");

        return new AccumulationOptions
        {
            Window = window,
            ContextIndependentPhones = context.Get(ContextIndependentPhones),
            PhoneMap = context.Get(PhoneMap) is { } map ? PhoneMapFile.Read(map, context.Io) : null,
            VarianceFloor = (float)context.Get(VarianceFloor),
            FullCovariance = context.Get(FullCovariance),
            Input = input,
            Matching = Matching.Bind(context),
            Codebook = codebook is null ? null : CodebookReader.Read(codebook, context.Io),
            Top = context.Get(Top),
            Classes = context.Get(Classes),
        };
    }
}
