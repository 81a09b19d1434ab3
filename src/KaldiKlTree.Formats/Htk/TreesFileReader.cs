using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Htk;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Htk;

/// <summary>
/// Reads what HHEd's <c>ST</c> saves: questions, then trees headed <c>phone[state]</c>. A tree is one macro, or rows
/// <c>node question no yes</c> in braces, where the top is node 0 and a child is a negative node or a macro.
/// </summary>
internal sealed class TreesFileReader
{
    private readonly HtkScanner _scanner;
    private readonly OrderedDictionary<string, HtkQuestion> _questions = [];

    private TreesFileReader(LineReader lines) => _scanner = new HtkScanner(lines);

    private LineReader Lines => _scanner.Lines;

    public static HtkForest Read(string name, IoOptions options)
    {
        using var lines = LineReader.Open(name, options, "HTK trees, as HHEd's ST command saves them");
        return Read(lines);
    }

    /// <returns>At least one tree.</returns>
    public static HtkForest Read(LineReader lines) => new TreesFileReader(lines).ReadForest();

    private HtkForest ReadForest()
    {
        OrderedDictionary<(string, int), HtkTree> trees = [];
        while (_scanner.HasMore())
        {
            string word = _scanner.ReadWord("QS or the head of a tree");
            if (word == "QS")
            {
                HtkQuestion question = QuestionScriptReader.ReadQuestion(_scanner);
                if (!_questions.TryAdd(question.Name, question))
                    throw Lines.Error($"question '{ByteText.Printable(question.Name)}' is defined twice; remove one");
            }
            else
            {
                // A repeated TB command saves a second tree for a state, and HHEd uses the first.
                HtkTree tree = ReadTree(word);
                trees.TryAdd((tree.Phone, tree.State), tree);
            }
        }

        if (trees.Count == 0)
        {
            throw _questions.Count == 0
                ? Lines.WrongKind()
                : _scanner.Expected("trees after the questions, as HHEd's ST command saves them");
        }

        return new HtkForest([.. _questions.Values], [.. trees.Values]);
    }

    private HtkTree ReadTree(string heading)
    {
        string place = _scanner.Place;
        if (heading.StartsWith("{*", StringComparison.Ordinal)
            || heading.Contains("].stream[", StringComparison.Ordinal))
        {
            throw Lines.Error(
                $"'{ByteText.Printable(heading)}' heads a tree of HTS, which asks about syllables and words as well as "
                + "phones; only its questions convert, with kltree htk-to-kaldi questions");
        }

        int bracket = heading.LastIndexOf('[');
        if (bracket < 1 || heading[^1] != ']')
        {
            string cure = _scanner.AtLineEnd
                ? "trees that tie whole models are not supported"
                : "give the file that HHEd's ST command saves";
            throw _questions.Count == 0 && Lines.Kind.IsRecognised
                ? Lines.WrongKind()
                : Lines.Error(
                    $"expected the head of a tree such as AA[2], found '{ByteText.Printable(heading)}'; {cure}");
        }

        int state =
            Lines.ParseInt32(heading.AsSpan((bracket + 1)..^1), "a state", ModelName.FirstState, PhoneHmm.MaxStates);
        var top = new HtkBranch(_scanner.TrySkip('{') ? null : _scanner.ReadWord("'{' or a macro"));
        return new HtkTree(heading[..bracket], state, top, top.Macro is null ? ReadSplits() : []) { Place = place };
    }

    private HtkSplit[] ReadSplits()
    {
        // Splits are numbered as they are first named, so each has one parent and there can be no loop.
        Dictionary<int, int> splitOfNode = new() { [0] = 0 };
        List<HtkSplit?> splits = [null];
        while (!_scanner.TrySkip('}'))
        {
            int node = ReadNode("a node's number or '}'");
            if (!splitOfNode.TryGetValue(node, out int split) || splits[split] is not null)
                throw Lines.Error($"node {node} has a second row, or no earlier row leads to it");

            string name = _scanner.ReadWord("a question's name");
            if (!_questions.TryGetValue(name, out HtkQuestion? question))
                throw Lines.Error($"no QS line above defines the question '{ByteText.Printable(name)}'");
            var row = new HtkSplit(question, ReadBranch(), ReadBranch());
            splits[split] = row;
        }

        return splits.IndexOf(null) is >= 0 and int missing
            ? throw Lines.Error(
                $"the tree ends without a row for node {splitOfNode.First(entry => entry.Value == missing).Key}")
            : [.. splits.OfType<HtkSplit>()];

        HtkBranch ReadBranch()
        {
            if (_scanner.Next is not ('-' or (>= '0' and <= '9')))
                return new HtkBranch(_scanner.ReadWord("a node's number or a macro", "}"u8));

            int child = ReadNode("a node's number");
            if (!splitOfNode.TryAdd(child, splits.Count))
                throw Lines.Error($"node {child} is reached in two ways; expected a tree");
            splits.Add(null);
            return new HtkBranch(null, splits.Count - 1);
        }
    }

    private int ReadNode(string what) => _scanner.ReadInt32(what, -int.MaxValue, 0);
}
