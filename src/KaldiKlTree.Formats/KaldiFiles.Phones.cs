using KaldiKlTree.Core;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Questions;
using KaldiKlTree.Core.Trees;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;

namespace KaldiKlTree.Formats;

// Symbol tables, roots and questions.
public static partial class KaldiFiles
{
    /// <summary>Reads a symbol table, such as <c>phones.txt</c> or <c>words.txt</c>.</summary>
    /// <inheritdoc cref="ReadTree" path="/param|/exception"/>
    public static SymbolTable ReadSymbols(string name, bool allowPipes = false) =>
        PhoneTableFile.ReadSymbols(name, Io(name, allowPipes));

    /// <summary>Writes a symbol table, in order of id.</summary>
    /// <param name="name">The file.</param>
    /// <param name="symbols">The table.</param>
    /// <param name="allowPipes">Whether a name such as <c>|command</c> is run.</param>
    /// <inheritdoc cref="WriteTree" path="/exception"/>
    public static void WriteSymbols(string name, SymbolTable symbols, bool allowPipes = false)
    {
        ArgumentNullException.ThrowIfNull(symbols);
        ByteTextWriter.WriteFile(name, Io(name, allowPipes), text => PhoneTableFile.Write(text, symbols.Entries));
    }

    /// <summary>Reads <c>roots.int</c> or <c>roots.txt</c>, as <see cref="Tying.BuildTree"/> takes the roots.</summary>
    /// <param name="name">The file.</param>
    /// <param name="topology">It gives each group its number of pdf classes: the largest among its phones.</param>
    /// <param name="phones">Needed if the file has names in place of numbers.</param>
    /// <param name="allowPipes">Whether a name such as <c>command|</c> is run.</param>
    /// <exception cref="ArgumentException">An argument is null.</exception>
    /// <exception cref="KaldiFormatException">The file is damaged, or holds something else.</exception>
    /// <exception cref="KlTreeException">The file cannot be read, or has a phone that the topology lacks.</exception>
    public static IReadOnlyList<PhoneGroup> ReadRoots(
        string name, Topology topology, SymbolTable? phones = null, bool allowPipes = false)
    {
        ArgumentNullException.ThrowIfNull(topology);
        List<Root> roots = RootsFile.Read(name, Io(name, allowPipes), phones?.AsPhones(nameof(phones)));
        return ErrorContext.At(name, () => roots.ConvertAll(root => new PhoneGroup(root.Phones)
        {
            PdfClasses = root.Phones.Max(phone => topology[phone].PdfClassCount),
            Shared = root.Shared,
            Split = root.Split,
        }));
    }

    /// <summary>Writes roots by number, as in <c>roots.int</c>.</summary>
    /// <param name="name">The file.</param>
    /// <param name="roots">A group for each line.</param>
    /// <param name="allowPipes">Whether a name such as <c>|command</c> is run.</param>
    /// <exception cref="ArgumentException">There is no group, or a phone is out of range or there twice.</exception>
    /// <exception cref="KlTreeException">The file cannot be written.</exception>
    public static void WriteRoots(string name, IEnumerable<PhoneGroup> roots, bool allowPipes = false)
    {
        ArgumentNullException.ThrowIfNull(roots);
        PhoneGroup[] groups = [.. roots];
        if (groups is [] || Array.Exists(groups, group => group is not { Phones.Count: > 0 }))
            throw new ArgumentException("There must be a group, and each needs a phone.", nameof(roots));

        Root[] lines = [.. groups.Select(group => new Root([.. group.Phones], group.Shared, group.Split))];
        RequireSet([.. lines.SelectMany(root => root.Phones)], min: 1, nameof(roots));
        ByteTextWriter.WriteFile(name, Io(name, allowPipes), text => RootsFile.Write(text, lines));
    }

    /// <summary>
    /// Reads a set of phones from each line, as in <c>questions.int</c> and <c>sets.txt</c>. Each set comes ascending.
    /// </summary>
    /// <param name="name">The file.</param>
    /// <param name="phones">Needed if the file has names in place of numbers.</param>
    /// <param name="allowPipes">Whether a name such as <c>command|</c> is run.</param>
    /// <inheritdoc cref="ReadTree" path="/exception"/>
    public static IReadOnlyList<int[]> ReadPhoneSets(
        string name, SymbolTable? phones = null, bool allowPipes = false) =>
        PhoneSetsFile.Read(name, Io(name, allowPipes), phones?.AsPhones(nameof(phones)));

    /// <summary>Writes a set of phones on each line, by number.</summary>
    /// <param name="name">The file.</param>
    /// <param name="sets">The sets. Phone 0 stands for the edge of an utterance.</param>
    /// <param name="allowPipes">Whether a name such as <c>|command</c> is run.</param>
    /// <exception cref="ArgumentException">A set is empty, or a phone is out of range or in a set twice.</exception>
    /// <exception cref="KlTreeException">The file cannot be written.</exception>
    public static void WritePhoneSets(string name, IEnumerable<int[]> sets, bool allowPipes = false)
    {
        ArgumentNullException.ThrowIfNull(sets);
        int[][] lines = [.. sets];
        foreach (int[] set in lines)
            RequireSet(set, min: 0, nameof(sets));
        PhoneSetsFile.Write(name, Io(name, allowPipes), lines);
    }

    /// <summary>Reads compiled questions, the file called <c>questions.qst</c>.</summary>
    /// <inheritdoc cref="ReadTree" path="/param|/exception"/>
    public static QuestionSet ReadQuestions(string name, bool allowPipes = false) =>
        QuestionsReader.Read(name, Io(name, allowPipes));

    /// <summary>Writes compiled questions, for Kaldi's <c>build-tree</c>.</summary>
    /// <param name="name">The file.</param>
    /// <param name="questions">The questions.</param>
    /// <param name="binary">False for Kaldi's text form.</param>
    /// <param name="allowPipes">Whether a name such as <c>|command</c> is run.</param>
    /// <inheritdoc cref="WriteTree" path="/exception"/>
    public static void WriteQuestions(string name, QuestionSet questions, bool binary = true, bool allowPipes = false)
    {
        ArgumentNullException.ThrowIfNull(questions);
        QuestionsWriter.Write(name, Io(name, allowPipes), binary, questions);
    }

    private static void RequireSet(int[]? phones, int min, string parameter)
    {
        if (phones is null or [] || phones.ContainsAnyExceptInRange(min, Limits.PhoneId))
            throw new ArgumentException($"Expected one or more phones from {min} to {Limits.PhoneId}.", parameter);
        if (phones.Distinct().Count() < phones.Length)
            throw new ArgumentException("A phone is listed twice.", parameter);
    }
}
