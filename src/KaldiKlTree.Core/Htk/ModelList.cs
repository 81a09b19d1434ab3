using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;

namespace KaldiKlTree.Core.Htk;

/// <summary>The model that stands for all contexts of a phone that have the same pdfs.</summary>
/// <param name="Name">The first of their names.</param>
/// <param name="Phone">The central phone.</param>
/// <param name="Macros">The tied state of each emitting state.</param>
internal sealed record PhysicalModel(string Name, string Phone, string[] Macros);

/// <summary>A Kaldi tree as HTK sees it: the model names that there are, and the tied states of each.</summary>
internal sealed class ModelList
{
    /// <summary>
    /// The limit on model names, each of which becomes a line in two files. About 640 phones in all contexts reach it.
    /// </summary>
    private const long MaxNames = 1 << 28;

    private readonly Topology _topology;
    private readonly HashSet<int> _contextIndependent;
    private readonly int[] _neighbours;
    private readonly string[] _macros;

    /// <param name="tree">The tree.</param>
    /// <param name="topology">Its phones and their states.</param>
    /// <param name="names">The names of the phones.</param>
    /// <param name="contextIndependent">Phones that are listed without neighbours, like <c>sil</c>.</param>
    /// <param name="contextFree">Phones that are also never listed as a neighbour, like <c>sp</c>.</param>
    /// <exception cref="KlTreeException">HTK cannot express the window, the topology or a phone's name.</exception>
    public ModelList(
        DecisionTree tree, Topology topology, PhoneTable names, int[] contextIndependent, int[] contextFree)
    {
        QuestionExporter.RequireTriphones(tree.Window);
        if (topology.HasSelfLoopPdfClasses)
        {
            throw new KlTreeException(
                "the topology gives self-loops pdf classes of their own, as chain models do, but an HTK state has one "
                + "distribution; build the tree on an ordinary topology");
        }

        if (topology.Phones.Where(p => topology[p].States.SkipLast(1).Any(s => !s.Emits)).ToArray() is [_, ..] silent)
        {
            throw new KlTreeException(
                $"HTK has no non-emitting states inside a model, as these have: {names.Describe(silent)}");
        }

        Tree = tree;
        _topology = topology;
        Alphabet = HtkAlphabet.ForWriting(names, topology.Phones);
        _contextIndependent = [.. contextIndependent, .. contextFree];
        _neighbours = [.. Alphabet.Ids.Except(contextFree)];
        NameCount = topology.Phones.Sum(phone => (long)Neighbours(phone, -1).Length * Neighbours(phone, +1).Length);
        if (NameCount > MaxNames)
        {
            throw new KlTreeException(
                $"{topology.Phones.Length} phones make {NameCount} model names; at most {MaxNames} are listed");
        }

        _macros = new string[tree.PdfCount];
    }

    public DecisionTree Tree { get; }

    public HtkAlphabet Alphabet { get; }

    public long NameCount { get; }

    /// <summary>The name of a pdf's tied state. All are equally long, so they sort as the ids do.</summary>
    public string MacroOf(int pdf) => _macros[pdf] ??= $"ST_{$"{pdf}".PadLeft($"{_macros.Length - 1}".Length, '0')}";

    /// <summary>The pdf class of each emitting state.</summary>
    public int[] PdfClassesOf(int phone) =>
        [.. _topology[phone].States.SkipLast(1).Select(state => state.ForwardPdfClass)];

    /// <summary>The phones that a phone is listed with on the left (side −1) or the right (+1); 0 is none.</summary>
    public int[] Neighbours(int phone, int side) =>
        (uint)(Tree.Window.CentralPosition + side) < Tree.Window.Width && !_contextIndependent.Contains(phone)
            ? _neighbours
            : [0];

    public bool IsContextIndependent(int phone) => _contextIndependent.Contains(phone);

    /// <summary>
    /// Every name, phone by phone, the monophone first. Call it once the tree is known to have all pdfs.
    /// </summary>
    public IEnumerable<(string Logical, PhysicalModel Physical)> Models()
    {
        Dictionary<int, string> nameOf = Alphabet.Ids.Zip(Alphabet.Names).ToDictionary();
        Dictionary<int, string> suffixOf =
            nameOf.ToDictionary(entry => entry.Key, entry => ModelName.Suffix(entry.Value));

        // If the window has no left or no right neighbour, that phone is written to an unused extra element at the end.
        int[] context = new int[Tree.Window.Width + 2];
        int centreAt = Tree.Window.CentralPosition + 1, leftAt = centreAt > 1 ? centreAt - 1 : context.Length - 1;
        foreach (int phone in _topology.Phones)
        {
            int[] classes = PdfClassesOf(phone), pdfs = new int[classes.Length];
            Dictionary<int[], PhysicalModel> models = new(SequenceComparer.Instance);
            foreach (int left in Neighbours(phone, -1))
            {
                string start = ModelName.Prefix(nameOf[left]) + nameOf[phone];
                foreach (int right in Neighbours(phone, +1))
                {
                    context[leftAt] = left;
                    context[centreAt] = phone;
                    context[centreAt + 1] = right;
                    for (int state = 0; state < classes.Length; state++)
                    {
                        context[Context.PdfClassKey + 1] = classes[state];
                        pdfs[state] = Tree.PdfOf(context);
                    }

                    string name = start + suffixOf[right];
                    if (!models.TryGetValue(pdfs, out PhysicalModel? model))
                    {
                        models.Add(
                            [.. pdfs], model = new PhysicalModel(name, nameOf[phone], [.. pdfs.Select(MacroOf)]));
                    }

                    yield return (name, model);
                }
            }
        }
    }
}
