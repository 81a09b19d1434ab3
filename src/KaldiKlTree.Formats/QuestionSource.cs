using KaldiKlTree.Core;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Htk;
using KaldiKlTree.Core.Questions;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats.Htk;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;

namespace KaldiKlTree.Formats;

/// <summary>
/// Questions in any form that users have them: phone sets by number or name, an HTK script or trees file, Kaldi's
/// compiled questions, or the word <c>arpabet</c> for the built-in classes. The content tells the forms apart.
/// </summary>
internal sealed class QuestionSource
{
    private const string Content = "questions: phone sets, HTK QS lines or compiled questions";
    private const int MaxBytes = 1 << 26;

    private QuestionSource(string name) => Name = name;

    /// <summary>The name for messages.</summary>
    public string Name { get; }

    private IReadOnlyList<int[]>? PhoneSets { get; init; }

    private IReadOnlyList<HtkQuestion>? Patterns { get; init; }

    private QuestionSet? Compiled { get; init; }

    /// <summary>Reads questions and compiles them for a window. Warnings go to <see cref="IoOptions.Warn"/>.</summary>
    public static QuestionSet Load(
        string source, IoOptions options, PhoneTable names, Topology topology, ContextWindow window) =>
        Read(source, options, names).Compile(names, topology, window, options.Warn);

    /// <param name="source">An extended file name, which is opened once, or <see cref="Arpabet.Name"/>.</param>
    /// <param name="options">What may be done to read it.</param>
    /// <param name="names">The phones.</param>
    public static QuestionSource Read(string source, IoOptions options, PhoneTable names)
    {
        if (source == Arpabet.Name)
            return new(source) { PhoneSets = Arpabet.PhoneSets(names) };

        var input = Input.Open(source, options);
        using var file = new KaldiReader(input, input.Name);
        return Read(file, names);
    }

    public static QuestionSource Read(KaldiReader file, PhoneTable names)
    {
        file.SkipByteOrderMark();
        ReadOnlySpan<byte> all = file.Peek(MaxBytes + 1);
        if (all.StartsWith("\0B"u8) || all.TrimStart(HtkString.Blanks).StartsWith("<Questions>"u8))
            return new(file.Name) { Compiled = QuestionsReader.Read(file.ReadHeader()) };
        if (all.Length > MaxBytes)
            throw file.WrongKind($"{Content}, in at most {MaxBytes} bytes");

        // The first word cannot identify a script, since SH is both a phone and an HHEd command.
        bool isScript = all.IndexOf("QS"u8) is >= 0 and int command && all[command..].Contains((byte)'{');
        using var lines = new LineReader(file, Content);
        return isScript ? new(file.Name) { Patterns = QuestionScriptReader.Read(lines) }
            : PhoneSetsFile.Read(lines, names) is [_, ..] sets ? new(file.Name) { PhoneSets = sets }
            : throw lines.WrongKind();
    }

    /// <summary>The questions about the two neighbours, as HTK asks them.</summary>
    /// <param name="names">The phones.</param>
    /// <param name="centralPosition">
    /// The position of the central phone in the window that compiled questions were made for.
    /// </param>
    /// <param name="warn">Receives warnings about questions that are left out.</param>
    public IReadOnlyList<HtkQuestion> ToHtk(PhoneTable names, int centralPosition, Action<string> warn) =>
        Patterns?.Any(question => question.IsNumeric) == true
        ? throw new KlTreeException("Merlin's CQS lines ask for numbers, which HTK's questions cannot; remove them")
        : Patterns ?? (Compiled is not null
            ? QuestionExporter.Export(Compiled, centralPosition, names, warn)
            : QuestionExporter.Export(new QuestionSet([new(0, PhoneSets!), new(2, PhoneSets!)]), 1, names, warn));

    public QuestionSet Compile(PhoneTable names, Topology topology, ContextWindow window, Action<string> warn)
    {
        void Warn(string message) => warn($"{Name}: {message}");

        return Patterns is not null
            ? QuestionImporter.Import(Patterns, names, topology, window, Warn)
            : Compiled ?? ErrorContext.At(
                Name, () => QuestionCompiler.Compile(PhoneSets!, topology, window.Width, Warn, names: names));
    }
}
