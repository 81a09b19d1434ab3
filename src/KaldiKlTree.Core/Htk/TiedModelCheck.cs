using KaldiKlTree.Core.Hmm;

namespace KaldiKlTree.Core.Htk;

/// <summary>
/// Compares tied models with their trees. HHEd asks the trees only about models that it adds, so one that a <c>TB</c>
/// command left out keeps states of its own, which no tree gives.
/// </summary>
internal static class TiedModelCheck
{
    private const int MaxInMessage = 5;

    /// <param name="imported">The trees, as one over triphones.</param>
    /// <param name="names">Its phones. Models of other phones are passed over.</param>
    /// <param name="models">The tied models.</param>
    /// <param name="warn">Receives a warning that names the states that differ.</param>
    public static void Warn(ImportedTree imported, PhoneTable names, HtkModelSet models, Action<string> warn)
    {
        List<string> differing = [];
        foreach (HtkModel model in models.Models)
        {
            (string left, string centre, string right) = ModelName.Parse(model.Name, names);
            int[] phones = Array.ConvertAll([left, centre, right], IdOf);
            if (phones.Contains(-1))
                continue;

            foreach ((int pdfClass, HtkState state) in model.States.Index())
            {
                int number = pdfClass + ModelName.FirstState;
                string name = state.Macro ?? ForestCompletion.NameOfOwnState(centre, number);
                if (imported.Tree.TryGetPdf(phones, pdfClass, out int pdf) && imported.StateNames[pdf] != name)
                    differing.Add($"{model.Name}[{number}]");
            }
        }

        if (differing.Count > 0)
        {
            string more = differing.Count > MaxInMessage ? ", ..." : "";
            warn($"{models.File}: {differing.Count} states of models are not those that the trees give: "
                + $"{string.Join(", ", differing.Take(MaxInMessage))}{more}; "
                + "their frames will get the trees' states, so check that the TB commands cover every model");
        }

        int IdOf(string phone) => phone.Length == 0 ? 0 : names.TryGetId(phone, out int id) ? id : -1;
    }
}
