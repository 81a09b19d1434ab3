using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Questions;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Htk;

/// <summary>Converts sets of neighbouring phones into HTK questions, without duplicates.</summary>
internal sealed class QuestionExporter(HtkAlphabet alphabet)
{
    /// <summary>HHEd holds the patterns of a question in 4,096 bytes, and does not check.</summary>
    private const int MaxPatternBytes = 4000;

    /// <summary>The bytes that a pattern needs in addition to its phone: <c>"-*",</c>.</summary>
    private const int PatternOverhead = 5;

    private readonly Dictionary<int[], HtkQuestion> _known = new(SequenceComparer.Instance);
    private readonly List<HtkQuestion> _questions = [];

    /// <summary>In the order in which they were first asked for.</summary>
    public IReadOnlyList<HtkQuestion> Questions => _questions;

    /// <summary>
    /// The questions about the two neighbours. Those about the central phone and the state have no counterpart, since
    /// HTK grows a tree for each phone and state.
    /// </summary>
    /// <exception cref="KlTreeException">HTK cannot express the window or a phone's name.</exception>
    public static IReadOnlyList<HtkQuestion> Export(
        QuestionSet questions, int centralPosition, PhoneTable names, Action<string> warn)
    {
        KeyQuestions[] neighbours = [.. questions.Keys.Where(key => key.Key >= 0 && key.Key != centralPosition)];
        RequireTriphones(
            new ContextWindow(questions.Keys.Select(key => key.Key + 1).DefaultIfEmpty().Max(), centralPosition));
        HtkAlphabet.RequireNames(names, neighbours.SelectMany(key => key.Sets).SelectMany(set => set).Except([0]));

        var exporter = new QuestionExporter(HtkAlphabet.ForWriting(names, [.. names.Phones]));
        int tooLong = 0;
        foreach (KeyQuestions key in neighbours)
        {
            foreach (int[] phones in key.Sets.Select(exporter.MatchableSide).Where(phones => phones.Length > 0))
            {
                if (exporter.Pieces(phones).Count() > 1)
                    tooLong++;
                else
                    exporter.QuestionAbout(key.Key < centralPosition, phones);
            }
        }

        if (tooLong > 0)
            warn($"{tooLong} questions need more than the {MaxPatternBytes} bytes that HHEd holds and are left out");
        return exporter.Questions;
    }

    /// <exception cref="KlTreeException">The window reaches past the next phone on either side.</exception>
    public static void RequireTriphones(ContextWindow window)
    {
        if (window.CentralPosition > 1 || window.Width - window.CentralPosition > 2)
        {
            throw new KlTreeException(
                $"the context width is {window.Width} with central position {window.CentralPosition}, but HTK's model "
                + "names hold one neighbour on each side at most; "
                + $"use {Setting.ContextWidth.Is(3)} {Setting.CentralPosition.Is(1)}");
        }
    }

    /// <summary>
    /// Returns the set or its complement, whichever does not contain phone 0, the edge of an utterance. Both split the
    /// contexts in the same way, but no HTK pattern matches only the names that lack a neighbour.
    /// </summary>
    public int[] MatchableSide(int[] phones) =>
        [.. phones is [0, ..] ? alphabet.Ids.Except(phones) : alphabet.Ids.Intersect(phones)];

    /// <summary>Cuts a set into pieces whose questions are short enough for HHEd. Nearly always there is one.</summary>
    public IEnumerable<int[]> Pieces(int[] phones)
    {
        int start = 0;
        for (int end = 0, bytes = 0; end < phones.Length && !IsEveryPhone(phones); end++)
        {
            int size = alphabet.Centres[Array.BinarySearch(alphabet.Ids, phones[end])].Length + PatternOverhead;
            bytes += size;
            if (bytes > MaxPatternBytes && end > start)
            {
                yield return phones[start..end];
                start = end;
                bytes = size;
            }
        }

        yield return phones[start..];
    }

    /// <summary>
    /// The question whether a neighbour is one of the phones: the left neighbour if <paramref name="left"/> is true,
    /// otherwise the right.
    /// </summary>
    public HtkQuestion QuestionAbout(bool left, int[] phones)
    {
        int[] key = [left ? 0 : 1, .. phones];
        if (_known.TryGetValue(key, out HtkQuestion? question))
            return question;

        string[] members = IsEveryPhone(phones)
            ? ["*"]
            : [.. phones.Select(phone => alphabet.Names[Array.BinarySearch(alphabet.Ids, phone)])];
        string label = members switch { ["*"] => "Exists", [var only] => $"_{only}", _ => $"{_questions.Count + 1}" };
        question = new HtkQuestion(
            (left ? "L" : "R") + label,
            [.. members.Select(name => left ? $"{ModelName.Prefix(name)}*" : $"*{ModelName.Suffix(name)}")]);
        _known.Add(key, question);
        _questions.Add(question);
        return question;
    }

    private bool IsEveryPhone(int[] phones) => phones.Length == alphabet.Count - 1;
}
