using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Htk;

/// <summary>
/// Turns untied models and their occupancies into Gaussian statistics over triphones. A state with occupancy g, mean m
/// and variance v has Σ x = g·m and Σ x² = g·(v + m²).
/// </summary>
internal static class StatisticsImporter
{
    /// <summary>
    /// A phone whose only model is its monophone is context-independent. Elsewhere, a missing neighbour is phone 0.
    /// A word-internal model becomes one of the triphones of word-position phones that it stands for.
    /// </summary>
    /// <exception cref="KlTreeException">The models are tied, or do not fit the occupancies or the phones.</exception>
    public static StatisticsTable Import(
        HtkModelSet models,
        IReadOnlyList<HtkOccupancy> occupancies,
        PhoneTable names,
        ContextRule rule,
        double varianceFloor,
        Action<string> warn)
    {
        Dictionary<string, HtkModel> modelOf = models.Models.ToDictionary(model => model.Name);
        WordPositionPhones? positions = rule.WordInternal ? new WordPositionPhones(names) : null;
        PhoneTable plain = positions?.Plain ?? names;
        (HtkOccupancy Line, HtkModel Model, int[] Phones)[] seen =
            [.. occupancies.Select(line => (line, ModelOf(line, modelOf, models.File), PhonesOf(line, plain)))];
        CheckRule(models, plain, rule, warn);
        if (modelOf.Keys.Except(occupancies.Select(line => line.Model)).ToArray() is [var first, ..] unseen)
            warn($"{unseen.Length} of {modelOf.Count} models, such as '{first}', have no occupancies and are left out");

        HashSet<int> takeContext =
            [.. seen.Where(model => model.Phones is not [0, _, 0]).Select(model => model.Phones[1])];
        Dictionary<HtkState, int> users =
            seen.SelectMany(entry => entry.Model.States).CountBy(state => state).ToDictionary();
        List<(int[] Context, Gaussian State, double Frames)> states = [];
        foreach ((HtkOccupancy line, HtkModel model, int[] phones) in seen)
        {
            bool takesContext = takeContext.Contains(phones[1]);
            int[] window = positions is null ? phones : WindowOf(line, phones, positions);
            bool hasMark = positions?.Pauses.Contains(phones[1]) == false;
            foreach ((int pdfClass, HtkState state) in model.States.Index())
            {
                if (takesContext && users[state] > 1)
                {
                    throw new KlTreeException(
                        $"{models.File}: state {pdfClass + ModelName.FirstState} of '{model.Name}' is already tied, as "
                        + $"'{state.Macro}'; give the models and occupancies from before the tying");
                }

                // HERest reports the whole occupancy of a shared state with each model that has it.
                int[] context = takesContext || hasMark
                    ? [pdfClass, .. window]
                    : [pdfClass, Context.Absent, window[1], Context.Absent];
                if (line.Frames[pdfClass] > 0)
                    states.Add((context, state.Distribution, line.Frames[pdfClass] / users[state]));
            }
        }

        if (states.Count == 0)
            throw new KlTreeException($"{models.File}: no state has any occupancy; give the file of HERest -s");
        states.Sort((a, b) => Context.Compare(a.Context, b.Context));
        return Tabulate(states, varianceFloor);
    }

    /// <summary>
    /// Under the wrong rule the statistics still give HHEd's splits, so that is an error only if the user named it.
    /// </summary>
    private static void CheckRule(HtkModelSet models, PhoneTable names, ContextRule rule, Action<string> warn)
    {
        if (ContextEvidence.Of(models.Models, names).Objection(rule) is not { } objection)
            return;
        if (!rule.IsAdjacent)
            throw new KlTreeException($"{models.File}: {objection}");
        warn($"{models.File}: a tree from these statistics will give HTK's states in HTK only, as {objection}");
    }

    private static int[] WindowOf(HtkOccupancy line, int[] phones, WordPositionPhones positions) =>
        phones is [0, _, 0] || !phones.Intersect(positions.Pauses).Any()
            ? positions.TriphoneOf(phones[0], phones[1], phones[2])
            : throw new KlTreeException(
                $"{line.Place}: the model '{line.Model}' has a context with a phone that has no word-position marks, "
                + $"so it is not word-internal; correct {Setting.WordInternal.Name} or "
                + $"{Setting.ContextIndependentPhones.Name} of kltree htk-to-kaldi lang");

    private static StatisticsTable Tabulate(
        List<(int[] Context, Gaussian State, double Frames)> states, double varianceFloor)
    {
        int dimension = states[0].State.Mean.Length;
        var layout = new StatisticsLayout(StatisticsKind.Gaussian, dimension) { VarianceFloor = varianceFloor };
        var rows = new RowStore(layout.RowLength);
        foreach ((_, Gaussian state, double frames) in states)
        {
            Span<double> row = rows[rows.Add()];
            for (int d = 0; d < layout.Dimension; d++)
            {
                row[d] = frames * state.Mean[d];
                row[layout.SecondOffset + d] = frames * (state.Variance[d] + state.Mean[d] * state.Mean[d]);
            }

            row[^1] = frames;
        }

        (int width, int centre) = ContextWindow.Triphone;
        int[] contexts = [.. states.SelectMany(state => state.Context)];
        return new StatisticsTable(layout, width, contexts, rows) { CentralPosition = centre };
    }

    private static HtkModel ModelOf(HtkOccupancy line, Dictionary<string, HtkModel> modelOf, string file)
    {
        const string Cure = "give the models and the occupancies of the same HERest pass";
        if (!modelOf.TryGetValue(line.Model, out HtkModel? model))
            throw new KlTreeException($"{line.Place}: {file} has no model '{line.Model}'; {Cure}");
        if (model.States.Length != line.Frames.Length)
        {
            throw new KlTreeException(
                $"{line.Place}: found {line.Frames.Length} occupancies, but '{line.Model}' has {model.States.Length} "
                + $"emitting states in {file}; {Cure}");
        }

        return model;
    }

    private static int[] PhonesOf(HtkOccupancy line, PhoneTable names)
    {
        if (FullContext.CentreOf(line.Model) is not null)
        {
            throw new KlTreeException(
                $"{line.Place}: '{line.Model}' is a full-context model of HTS, but statistics hold only neighbouring "
                + "phones; give triphones, or grow the tree from the labels with kltree htk-to-kaldi ali-dir and tie");
        }

        (string left, string centre, string right) = ModelName.Parse(line.Model, names);
        return Array.ConvertAll([left, centre, right], name => name.Length == 0 ? 0
            : names.TryGetId(name, out int id) && id > 0 ? id
            : throw new KlTreeException(
                $"{line.Place}: the phone '{name}' of model '{line.Model}' is not in phones.txt; give the phones of "
                + "these models (kltree htk-to-kaldi lang makes the table)"));
    }
}
