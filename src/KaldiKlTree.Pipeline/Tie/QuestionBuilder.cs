using KaldiKlTree.Core;
using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Htk;
using KaldiKlTree.Core.Questions;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Directories;
using KaldiKlTree.Pipeline.Tie.Inputs;

namespace KaldiKlTree.Pipeline.Tie;

/// <summary>
/// Provides the questions: the user's own, or else those of Kaldi's recipes, which are clusters of the lang
/// directory's phone sets and its extra questions. The constructor checks all that it can without statistics.
/// </summary>
internal sealed class QuestionBuilder
{
    /// <summary>Kaldi's choice: the middle of three states.</summary>
    private const int MiddleState = 1;

    private readonly TieSettings _settings;
    private readonly TieInputs _inputs;
    private readonly Action<string> _warn;
    private readonly QuestionSet? _given;
    private readonly WordPositionPhones? _wordInternal;
    private readonly List<int[]> _sets = [], _extra = [];

    public QuestionBuilder(TieSettings settings, TieInputs inputs, IoOptions io)
    {
        _settings = settings;
        _inputs = inputs;
        _warn = io.Warn;
        LangDirectory lang = inputs.Lang;
        if (settings.Questions is { } source)
        {
            _given = QuestionSource.Load(source, io, lang.Phones, lang.Topology, inputs.Window);
        }
        else
        {
            _sets = lang.ReadSets($", or give {Setting.Questions.Name}");
            _extra = lang.ReadExtraQuestions();
            IEnumerable<int> listed = _sets.Concat(_extra).SelectMany(set => set);
            if (listed.Except([0, .. lang.Topology.Phones]).ToArray() is [_, ..] unknown)
            {
                throw new KlTreeException(
                    $"{lang.PathOf("phones")}: sets.int or extra_questions.int has phones that the topology lacks: "
                    + $"{lang.Phones.Describe(unknown)}; take all files from one lang directory");
            }
        }

        if (inputs.ContextRule.WordInternal)
        {
            _wordInternal = new WordPositionPhones(lang.Phones);
            WordInternalQuestions.Check(inputs.Window, settings.RefineIterations);
        }

        inputs.SetupWith(_given ?? new QuestionSet([]), settings.Questions ?? "").Check(_warn);

        // Before any frame is read, each pdf class of the topology might have some.
        var possible = Enumerable.Range(0, lang.Topology.MaxPdfClassCount).ToDictionary(pdfClass => pdfClass, _ => 1);
        if (settings.PdfClasses is [_, ..])
            PhoneClusterer.CheckPdfClasses(possible, settings.PdfClasses, warn: _ => { });
    }

    /// <param name="monophones">The sums of the whole corpus.</param>
    /// <param name="criterion">The measure by which phones are alike.</param>
    /// <param name="parallel">How to share the work.</param>
    public QuestionSet Build(MonophoneSums monophones, Criterion criterion, ParallelOptions parallel)
    {
        HashSet<int> seen = [.. monophones.Seen.Select(state => state.Phone)];
        _inputs.SetupWith(new QuestionSet([])).WarnOfUnseen(seen, _warn);

        QuestionSet questions =
            _given ?? Cluster(monophones.ByPhone(ChoosePdfClasses(monophones)), criterion, parallel);
        if (_wordInternal is not null)
            questions = WordInternalQuestions.Restrict(questions, _wordInternal, _inputs.Window);
        return _settings.RefineIterations > 0
            ? new QuestionSet(questions.Keys.Select(key => key with { RefineIterations = _settings.RefineIterations }))
            : questions;
    }

    private QuestionSet Cluster(GroupSums phones, Criterion criterion, ParallelOptions parallel)
    {
        // The clusterer would warn again of phones without data, and the compiler of sets that the extra ones repeat.
        LangDirectory lang = _inputs.Lang;
        PhoneClusterer clusterer = ErrorContext.At(
            lang.PathOf(LangDirectory.SetsFile),
            () => new PhoneClusterer(phones, _sets, criterion, lang.Phones, warn: _ => { }));
        IEnumerable<int[]> sets = clusterer.Questions(parallel).Concat(_extra).Distinct(SequenceComparer.Instance);
        return QuestionCompiler.Compile(sets, lang.Topology, _inputs.Window.Width, _warn, names: lang.Phones);
    }

    /// <summary>
    /// The user's choice, or else the middle state. Where most phones have no frames there, as with one-state HMMs,
    /// all states.
    /// </summary>
    private int[] ChoosePdfClasses(MonophoneSums monophones)
    {
        if (_settings.PdfClasses is [_, ..] given)
        {
            PhoneClusterer.CheckPdfClasses(monophones.ContextsInPdfClass, given, _warn);
            return given;
        }

        int phones = monophones.Seen.DistinctBy(state => state.Phone).Count();
        int phonesWithMiddle = monophones.Seen.Count(state => state.PdfClass == MiddleState);
        return 2 * phonesWithMiddle > phones ? [MiddleState] : [.. monophones.ContextsInPdfClass.Keys];
    }
}
