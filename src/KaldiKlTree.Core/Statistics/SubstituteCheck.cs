using KaldiKlTree.Core.Hmm;

namespace KaldiKlTree.Core.Statistics;

/// <summary>
/// Checks that a tree grown from one table will serve a recipe that goes on with its own statistics. The two may come
/// from different alignments, so only their windows, phones and pdf classes need to agree.
/// </summary>
internal sealed class SubstituteCheck
{
    /// <summary>
    /// A rare phone may occur in one set of alignments and not in the other. If such phones have more than this
    /// fraction of the frames, the phone sets are taken to differ.
    /// </summary>
    private const double MaxUncovered = 0.05;

    private readonly PhoneTable _names;
    private readonly string _source, _recipeSource;
    private readonly int _centralPosition;
    private readonly PhoneSummary _substitute = new(), _recipe = new();

    /// <param name="substitute">The table that the tree will be grown from.</param>
    /// <param name="centralPosition">The position of the central phone in a context.</param>
    /// <param name="names">For messages.</param>
    /// <param name="sources">What messages call the table and the recipe's statistics.</param>
    public SubstituteCheck(StatisticsTable substitute, int centralPosition, PhoneTable names, (string, string) sources)
    {
        _centralPosition = centralPosition;
        _names = names;
        (_source, _recipeSource) = sources;
        for (int row = 0; row < substitute.Count; row++)
            _substitute.Add(substitute.ContextOf(row), substitute.FramesOf(row), centralPosition);
    }

    /// <summary>Takes in a context of the recipe's statistics.</summary>
    public void Add(ReadOnlySpan<int> context, double frames) => _recipe.Add(context, frames, _centralPosition);

    /// <exception cref="KlTreeException">The two do not fit.</exception>
    public void Finish(Action<string> warn)
    {
        const string SameLang = "from alignments of the recipe's lang directory";
        string recipe = $"the recipe's {_recipeSource}";
        if (_substitute.Width != _recipe.Width)
        {
            throw Mismatch(
                $"contexts of {_substitute.Width} phones, but {recipe} has {_recipe.Width}",
                $"with the recipe's {Setting.ContextWidth.Name} and {Setting.CentralPosition.Name}");
        }

        if (_substitute.PdfClasses != _recipe.PdfClasses)
        {
            throw Mismatch(
                $"{_substitute.PdfClasses} pdf classes, but {recipe} has {_recipe.PdfClasses}",
                "with a model of the recipe's topology");
        }

        int[] uncovered = [.. _recipe.Frames.Keys.Except(_substitute.Frames.Keys).Order()];
        int[] unknown = [.. _substitute.Frames.Keys.Except(_recipe.Frames.Keys).Order()];
        string DescribeUncovered() => $"nothing for {_names.Describe(uncovered)}";
        if (_recipe.ShareOf(uncovered) is > MaxUncovered and double missed)
            throw Mismatch($"{DescribeUncovered()}, which {recipe} has {missed:P0} of its frames in", SameLang);
        if (_substitute.ShareOf(unknown) is > MaxUncovered and double extra)
        {
            throw Mismatch(
                $"{extra:P0} of the frames are of {_names.Describe(unknown)}, which {recipe} lacks", SameLang);
        }

        // The tree could ask about the neighbours of these, and gmm-init-model would then find no leaf for them.
        int[] independent = [.. _recipe.Independent.Intersect(_substitute.Frames.Keys).Except(_substitute.Independent)];
        if (independent.Length > 0)
        {
            throw Mismatch(
                $"contexts for {_names.Describe(independent)}, which {recipe} keeps context-independent",
                $"with {Setting.ContextIndependentPhones.Is(string.Join(':', _recipe.Independent))}");
        }

        if (uncovered.Length > 0)
            warn($"{_source} has {DescribeUncovered()}, which {_recipeSource} has; the tree treats them as unseen");
    }

    private KlTreeException Mismatch(string found, string how) => new($"{_source}: {found}; accumulate them {how}");

    private sealed class PhoneSummary
    {
        public int Width { get; private set; }

        public int PdfClasses { get; private set; }

        public Dictionary<int, double> Frames { get; } = [];

        /// <summary>The phones that have no neighbours.</summary>
        public SortedSet<int> Independent { get; } = [];

        public void Add(ReadOnlySpan<int> context, double frames, int centralPosition)
        {
            int phone = Context.ValueOf(context, centralPosition);
            Width = Math.Max(Width, context.LastIndexOfAnyExcept(Context.Absent));
            PdfClasses = Math.Max(PdfClasses, context[0] + 1);
            Frames[phone] = Frames.GetValueOrDefault(phone) + frames;
            if (context.Length - context.Count(Context.Absent) == 2)
                Independent.Add(phone);
        }

        public double ShareOf(int[] phones) => phones.Sum(phone => Frames[phone]) / Frames.Values.Sum();
    }
}
