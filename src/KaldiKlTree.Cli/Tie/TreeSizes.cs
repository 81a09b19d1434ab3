namespace KaldiKlTree.Cli.Tie;

/// <summary>
/// The value of <c>--max-leaves</c>: one size, a sweep over several, or none for cross-validation to pick.
/// </summary>
/// <param name="Sizes">Ascending. A lone 0 sets no limit, as in Kaldi.</param>
internal sealed record TreeSizes(int[] Sizes)
{
    public bool IsAuto => Sizes is [];

    public bool IsSweep => Sizes.Length > 1;

    /// <exception cref="FormatException">The message completes the words "expected …".</exception>
    public static TreeSizes Parse(string text)
    {
        if (OptionValues.Canonical(text) == "auto")
            return new TreeSizes([]);

        try
        {
            string[] items = text.Split(',');
            return new TreeSizes(items is [string only]
                ? [Math.Max(0, OptionValues.Integer(only))]
                : [.. items.Select(item => OptionValues.Integer(item, min: 1)).Distinct().Order()]);
        }
        catch (FormatException)
        {
            throw new FormatException("a number of leaves, several joined by commas as in 600,1200,1800, or auto");
        }
    }
}
