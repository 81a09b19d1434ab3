using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;

namespace KaldiKlTree.Core.Hmm;

/// <summary>
/// Warns when a tree, a topology, a model and the names of phones are not of one system. Kaldi's programs accept such
/// files as long as every look-up finds something, so none of these findings is an error.
/// </summary>
/// <remarks>Each value comes with the name of its file. A model's file may stand for that of its topology.</remarks>
/// <param name="warn">Receives at most one warning for each check.</param>
/// <param name="names">The names of the phones, or <see cref="PhoneTable.Unnamed"/>.</param>
internal sealed class SystemCheck(Action<string> warn, PhoneTable names)
{
    private const string OneSystem = "take both from one system";

    /// <summary>The phones with a name, less symbols such as <c>#nonterm_bos</c>, which have no HMM.</summary>
    private IEnumerable<int> NamedPhones => names.Phones.Where(phone => !names.NameOf(phone).StartsWith('#'));

    /// <summary>The names and the topology should have the same phones.</summary>
    public void CheckNames(Topology topology, string file)
    {
        if (names.Count == 0)
            return;
        if (topology.Phones.Where(phone => !names.Contains(phone)).ToArray() is [_, ..] unnamed)
            warn($"{names.Source} lacks phones of {file}, which are shown as numbers: {names.Describe(unnamed)}");
        else if (NamedPhones.Except(topology.Phones).ToArray() is [_, ..] extra)
            warn($"{names.Source} has phones that {file} lacks: {names.Describe(extra)}; {OneSystem}");
    }

    /// <summary>The names should be those of the tree's phones.</summary>
    public void CheckNames(DecisionTree tree, string file)
    {
        if (FindOtherPhones(tree, file, [.. NamedPhones], names.Source) is { } finding)
            warn($"{finding}; {OneSystem}");
    }

    /// <summary>The topology should have the tree's phones, and a state for each of its pdfs.</summary>
    public void CheckTree(DecisionTree tree, string treeFile, Topology topology, string topologyFile)
    {
        string cure = "give the topology that the tree was built with";
        if (FindOtherPhones(tree, treeFile, topology.Phones, topologyFile) is { } finding)
        {
            warn($"{finding}; {cure}");
            return;
        }

        HashSet<int> unused = [.. tree.Top.SelfAndDescendants().OfType<LeafNode>().Select(leaf => leaf.Pdf)];
        unused.RemoveWhere(pdf => pdf < 0);
        foreach (int phone in topology.Phones)
        {
            for (int pdfClass = 0; pdfClass < topology[phone].PdfClassCount; pdfClass++)
                unused.ExceptWith(PdfsOf(tree, phone, pdfClass));
        }

        if (unused.Count > 0)
            warn($"no state of {topologyFile} has {unused.Count} of the {tree.PdfCount} pdfs of {treeFile}; {cure}");
    }

    /// <summary>The tree should be able to give each state the pdfs that it has in the model.</summary>
    public void CheckModel(DecisionTree tree, string treeFile, TransitionModel model, string modelFile)
    {
        int[] differing =
        [
            .. from transition in model.Transitions
               group transition.Pdf by (transition.Phone, transition.PdfClass) into pdfs
               where !PdfsOf(tree, pdfs.Key.Phone, pdfs.Key.PdfClass).IsSupersetOf(pdfs)
               select pdfs.Key.Phone,
        ];
        if (differing.Length > 0)
        {
            warn($"{modelFile} has other pdfs than {treeFile} for phones {names.Describe(differing.Distinct())}; "
                + "give the tree that the model was made from");
        }
    }

    /// <summary>The pdfs that a tree can give to a pdf class of a phone, whatever the neighbours.</summary>
    private static HashSet<int> PdfsOf(DecisionTree tree, int phone, int pdfClass)
    {
        HashSet<int> pdfs = [];
        var pending = new Stack<TreeNode?>([tree.Top]);
        while (pending.TryPop(out TreeNode? node))
        {
            switch (node)
            {
                case LeafNode leaf:
                    pdfs.Add(leaf.Pdf);
                    break;
                case InnerNode { Key: Context.PdfClassKey } inner:
                    pending.Push(inner.ChildFor(pdfClass));
                    break;
                case InnerNode inner when inner.Key == tree.Window.CentralPosition:
                    pending.Push(inner.ChildFor(phone));
                    break;
                case SplitNode split:
                    pending.Push(split.Yes);
                    pending.Push(split.No);
                    break;
                case TableNode table:
                    Array.ForEach(table.Children, pending.Push);
                    break;
            }
        }

        return pdfs;
    }

    /// <summary>The phones that occur in a tree's questions.</summary>
    private static SortedSet<int> PhonesAskedAbout(DecisionTree tree)
    {
        HashSet<int> phones = [];
        foreach (TreeNode node in tree.Top.SelfAndDescendants())
        {
            if (node is SplitNode { Key: >= 0 } split)
                phones.UnionWith(split.YesValues);
            else if (node is TableNode { Key: >= 0 } table)
                phones.UnionWith(table.Children.Index().Where(child => child.Item is not null).Select(c => c.Index));
        }

        phones.Remove(0);
        return [.. phones];
    }

    /// <summary>
    /// A tree does not list its phones, and those of its last root may occur in no question. So unasked phones are
    /// taken for foreign only if they far outnumber each of several groups of asked phones that share their pdfs.
    /// </summary>
    private static bool AreTooManyForOneRoot(DecisionTree tree, SortedSet<int> asked, int[] unasked)
    {
        const int MinGroups = 4;
        const int Factor = 2;
        int[] groupSizes =
            [.. asked.CountBy(phone => PdfsOf(tree, phone, 0).DefaultIfEmpty(-1).Min()).Select(group => group.Value)];
        return groupSizes.Length >= MinGroups && unasked.Length > Factor * groupSizes.Max();
    }

    /// <summary>Says how some phones differ from those of a tree; null if they do not.</summary>
    private string? FindOtherPhones(DecisionTree tree, string treeFile, int[] phones, string phonesFile)
    {
        SortedSet<int> asked = PhonesAskedAbout(tree);
        if (asked.Except(phones).ToArray() is [_, ..] lacking)
            return $"{treeFile} asks about phones that {phonesFile} lacks: {names.Describe(lacking)}";

        int[] beyond = [.. phones.Where(phone => phone > asked.Max)];
        return AreTooManyForOneRoot(tree, asked, beyond)
            ? $"{phonesFile} has {beyond.Length} phones that {treeFile} never asks about: {names.Describe(beyond)}"
            : null;
    }
}
