using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Questions;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Htk;

/// <summary>
/// Turns HTK's questions about model names into Kaldi's, each of which is about one position of the window. The
/// position comes from the answers themselves, never from a question's name or the look of its patterns.
/// </summary>
internal static class QuestionImporter
{
    private const int MaxInMessage = 5;
    private const string OutsideWindow = "are about a neighbour that the context window lacks and are left out";

    [Flags]
    private enum AnswerSet
    {
        None = 0,
        Yes = 1,
        No = 2,
        Both = Yes | No,
    }

    /// <summary>The questions of each position keep their order, so that ties break as in HTK.</summary>
    /// <exception cref="KlTreeException">A question is about several positions, or none is of any use.</exception>
    public static QuestionSet Import(
        IReadOnlyList<HtkQuestion> questions,
        PhoneTable names,
        Topology topology,
        ContextWindow window,
        Action<string> warn)
    {
        HtkAlphabet.RequireNames(names, topology.Phones);
        if (FullContextQuestions.AreIn(questions, topology.Phones.Select(names.NameOf)))
            return ImportFullContext(questions, names, topology, window, warn);

        var alphabet = HtkAlphabet.ForReading(names, topology.Phones, [.. questions.SelectMany(q => q.Patterns)], warn);
        List<(int Key, int[] Phones)> asked = [];
        List<HtkQuestion> constant = [], outside = [], inexact = [];
        foreach (HtkQuestion question in questions)
        {
            var answers = new TriphoneAnswers(question, alphabet);
            AnswerSet[][] seen = AnswersByPhone(answers, alphabet, firstNeighbour: 0);
            if (IsConstant(seen))
            {
                constant.Add(question);
                continue;
            }

            if (DecidingPosition(seen) < 0)
            {
                inexact.Add(question);
                seen = AnswersByPhone(answers, alphabet, firstNeighbour: 1);
            }

            int position = IsConstant(seen) ? -1 : DecidingPosition(seen);
            int key = window.CentralPosition + position - 1;
            if (position < 0)
            {
                throw new KlTreeException(
                    $"{question.Place}: question '{question.Name}' is about more than one of the left, central and "
                    + "right phones, and a Kaldi question is about one; write a question for each, or remove it");
            }

            if (key < 0 || key >= window.Width)
                outside.Add(question);
            else
                asked.Add((key, alphabet.IdsWhere(index => seen[position][index] == AnswerSet.Yes)));
        }

        if (asked.Count == 0)
        {
            throw new KlTreeException(
                $"{questions[0].Place}: no question tells apart any of the phones {names.Describe(topology.Phones)} in "
                + "the context window; patterns match whole names such as left-centre+right, and case matters");
        }

        Report(constant, questions, "get the same answer from every model name and are left out", warn);
        Report(outside, questions, OutsideWindow, warn);
        Report(
            inexact,
            questions,
            "are about one phone only where a name has both neighbours, and are taken so everywhere",
            warn);
        return Compile(asked, topology, window);
    }

    private static QuestionSet ImportFullContext(
        IReadOnlyList<HtkQuestion> questions,
        PhoneTable names,
        Topology topology,
        ContextWindow window,
        Action<string> warn)
    {
        string[] mentions = [.. questions.SelectMany(FullContextQuestions.PhonesNamedBy)];
        var alphabet = HtkAlphabet.ForReading(names, topology.Phones, mentions, warn);
        List<(int Key, int[] Phones)> asked = [];
        List<HtkQuestion> other = [], outside = [];
        foreach (HtkQuestion question in questions)
        {
            if (FullContextQuestions.Reduce(question, alphabet) is not (int offset, int[] phones))
                other.Add(question);
            else if ((uint)(window.CentralPosition + offset) >= window.Width)
                outside.Add(question);
            else
                asked.Add((window.CentralPosition + offset, phones));
        }

        if (asked.Count == 0)
        {
            throw new KlTreeException(
                $"{questions[0].Place}: these are full-context questions, as in HTS and Merlin, and none is about the "
                + $"phones {names.Describe(topology.Phones)} in the context window; give questions such as {{*^m-*}}");
        }

        Report(
            other,
            questions,
            "are full-context questions about syllables, words, phrases or phones that are not here, and are left out",
            warn);
        Report(outside, questions, OutsideWindow, warn);
        return Compile(asked, topology, window);
    }

    private static QuestionSet Compile(
        List<(int Key, int[] Phones)> asked, Topology topology, ContextWindow window) => new(
    [
        QuestionCompiler.PdfClassQuestions(topology),
        .. Enumerable.Range(0, window.Width).Select(key => new KeyQuestions(
            key, [.. asked.Where(q => q.Key == key).Select(q => q.Phones).Distinct(SequenceComparer.Instance)])),
    ]);

    private static void Report(
        List<HtkQuestion> affected, IReadOnlyList<HtkQuestion> all, string problem, Action<string> warn)
    {
        if (affected.Count == 0)
            return;
        string listed = string.Join(", ", affected.Take(MaxInMessage).Select(question => question.Name));
        string more = affected.Count > MaxInMessage ? ", ..." : "";
        warn($"{affected.Count} of {all.Count} questions {problem}: {listed}{more}");
    }

    /// <summary>The answers that occur with each phone on the left, in the centre and on the right.</summary>
    private static AnswerSet[][] AnswersByPhone(TriphoneAnswers answers, HtkAlphabet alphabet, int firstNeighbour)
    {
        int count = alphabet.Count;
        AnswerSet[] byGroup = new AnswerSet[count], byCentre = new AnswerSet[count], byRight = new AnswerSet[count];
        int[] groups = [.. answers.GroupOfLeft.Skip(firstNeighbour).Distinct()];
        Dictionary<bool[], AnswerSet> byRow = [];
        for (int centre = 1; centre < alphabet.Count; centre++)
        {
            bool[][] rows = answers.ForCentre(centre);
            foreach (int group in groups)
            {
                if (!byRow.TryGetValue(rows[group], out AnswerSet seen))
                {
                    for (int right = firstNeighbour; right < alphabet.Count; right++)
                    {
                        AnswerSet answer = rows[group][right] ? AnswerSet.Yes : AnswerSet.No;
                        byRight[right] |= answer;
                        seen |= answer;
                    }

                    byRow.Add(rows[group], seen);
                }

                byGroup[group] |= seen;
                byCentre[centre] |= seen;
            }
        }

        return [[.. answers.GroupOfLeft.Select(group => byGroup[group])], byCentre, byRight];
    }

    private static bool IsConstant(AnswerSet[][] seen) => seen[1].Aggregate((all, one) => all | one) != AnswerSet.Both;

    /// <summary>0, 1 or 2 if the left, central or right phone alone settles the answer, else −1.</summary>
    private static int DecidingPosition(AnswerSet[][] seen) =>
        Array.FindIndex(seen, byPhone => !byPhone.Contains(AnswerSet.Both));
}
