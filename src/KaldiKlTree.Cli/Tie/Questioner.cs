using KaldiKlTree.Cli.Tie.Inputs;
using KaldiKlTree.Core;
using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Numerics;
using KaldiKlTree.Core.Questions;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Directories;

namespace KaldiKlTree.Cli.Tie;

/// <summary>
/// Finds the questions: the user's, or as Kaldi's recipes make them, clusters of the lang directory's phone sets and
/// its extra questions. Whatever can be read and checked without statistics is, on construction.
/// </summary>
internal sealed class Questioner
{
    /// <summary>Kaldi's choice: the middle of three states.</summary>
    private const int MiddleState = 1;

    private readonly TieSettings _settings;
    private readonly TieInputs _inputs;
    private readonly Action<string> _warn;
    private readonly QuestionSet? _given;
    private readonly List<int[]> _sets = [], _extra = [];

    public Questioner(TieSettings settings, TieInputs inputs, IoOptions io)
    {
        (_settings, _inputs, _warn) = (settings, inputs, io.Warn);
        LangDirectory lang = inputs.Lang;
        if (settings.Questions is { } source)
        {
            _given = QuestionSource.Load(source, io, lang.Phones, lang.Topology, inputs.Window);
        }
        else
        {
            (_sets, _extra) = (lang.ReadSets(), lang.ReadExtraQuestions());
            IEnumerable<int> listed = _sets.Concat(_extra).SelectMany(set => set);
            if (listed.Except([0, .. lang.Topology.Phones]).ToArray() is [_, ..] strays)
            {
                throw new KlTreeException(
                    $"{lang.PathOf("phones")}: sets.int or extra_questions.int has phones that the topology lacks: "
                    + $"{lang.Phones.Describe(strays)}; take all files from one lang directory");
            }
        }

        inputs.SetupWith(_given ?? new QuestionSet([]), settings.Questions ?? "").Check(_warn);
        if (settings.PdfClasses is [_, ..] && settings.PdfClasses.Min() >= Classes)
            throw NoDataIn(settings.PdfClasses, Enumerable.Range(0, Classes));
    }

    private int Classes => _inputs.Lang.Topology.MaxPdfClassCount;

    /// <param name="states">The sums of group <c>phone × pdf classes of the topology + pdf class</c>.</param>
    /// <param name="criterion">The measure by which phones are alike.</param>
    public QuestionSet Questions(GroupSums states, Criterion criterion)
    {
        int[] seen = [.. Enumerable.Range(0, states.Count).Where(state => states.FramesIn(state) > 0)];
        _inputs.SetupWith(new QuestionSet([])).WarnOfUnseen(seen.Select(state => state / Classes).ToHashSet(), _warn);

        QuestionSet questions = _given ?? Cluster(states, seen, criterion);
        return _settings.RefineIterations > 0
            ? new QuestionSet(questions.Keys.Select(key => key with { RefineIterations = _settings.RefineIterations }))
            : questions;
    }

    private QuestionSet Cluster(GroupSums states, int[] seen, Criterion criterion)
    {
        int[] chosen = ChooseClasses(seen);
        var phones = new GroupSums(states.Layout, states.Count / Classes);
        foreach (int state in seen.Where(state => chosen.Contains(state % Classes)))
        {
            Span<double> sum = phones.Extend(state / Classes, states.ContextsIn(state));
            Rows.Add(sum, states[state], sum);
        }

        // The clusterer would warn again of phones without data, and the compiler of sets that the extra ones repeat.
        LangDirectory lang = _inputs.Lang;
        PhoneClusterer clusterer = Blame.On(
            lang.PathOf(LangDirectory.SetsFile),
            () => new PhoneClusterer(phones, _sets, criterion, lang.Phones, warn: _ => { }));
        IEnumerable<int[]> sets = clusterer.Questions().Concat(_extra).Distinct(SequenceComparer.Instance);
        return QuestionCompiler.Compile(sets, lang.Topology, _inputs.Window.Width, _warn, names: lang.Phones);
    }

    /// <summary>
    /// The middle state; but all states where most phones have no frames there, as with one-state HMMs.
    /// </summary>
    private int[] ChooseClasses(int[] seen)
    {
        int[] withData = [.. seen.Select(state => state % Classes).Distinct().Order()];
        if (_settings.PdfClasses is [_, ..] given)
            return given.Intersect(withData).Any() ? given : throw NoDataIn(given, withData);

        int phones = seen.DistinctBy(state => state / Classes).Count();
        return 2 * seen.Count(state => state % Classes == MiddleState) > phones ? [MiddleState] : withData;
    }

    private static KlTreeException NoDataIn(int[] classes, IEnumerable<int> withData) => new(
        $"there are no frames in the pdf classes {string.Join(':', classes)}; "
        + $"choose --pdf-class-list from {string.Join(':', withData)}");
}
