using System.Diagnostics;
using KaldiKlTree.Core.Hmm;

namespace KaldiKlTree.Core.Htk;

/// <summary>A line of a model list. The two names are equal if the line has only one.</summary>
internal readonly record struct ListEntry(string Logical, string Physical);

/// <summary>The physical model of each name in a model list, by the ids of its phones. Id 0 is no neighbour.</summary>
internal sealed class ListedModels
{
    private readonly Dictionary<(int Left, int Centre, int Right), HtkModel> _models = [];
    private readonly ILookup<int, HtkModel> _modelsOfPhone;

    /// <exception cref="KlTreeException">The list does not fit the models, or Kaldi cannot express a phone.</exception>
    public ListedModels(string file, IReadOnlyList<ListEntry> entries, HtkModelSet models, Action<string> warn)
    {
        File = file;
        Phones = ErrorContext.At(file, () => HtkPhoneSet.NamesIn(entries.Select(entry => entry.Logical), warn));
        Dictionary<string, HtkModel> modelOf = models.Models.ToDictionary(model => model.Name);
        List<(int Phone, HtkModel Model)> uses = [];
        foreach ((string logical, string physical) in entries)
        {
            HtkModel model = modelOf.GetValueOrDefault(physical) ?? throw new KlTreeException(
                $"{file}: {models.File} has no model '{physical}'; give the list that belongs to these models, which "
                + "is the one that HHEd's CO command wrote if they are tied");
            (string left, string centre, string right) = ModelName.Parse(logical, Phones);
            int phone = IdOf(centre) ?? throw new UnreachableException();
            uses.Add((phone, model));

            // A neighbour that has no model of its own cannot occur in an utterance.
            if (IdOf(left) is { } leftId && IdOf(right) is { } rightId)
                Add((leftId, phone, rightId), logical, model);
        }

        _modelsOfPhone = uses.Distinct().ToLookup(use => use.Phone, use => use.Model);
        Lefts = [0, .. _models.Keys.Select(key => key.Left)];
        Rights = [0, .. _models.Keys.Select(key => key.Right)];
        Evidence = new ContextEvidence(entries.Select(entry => entry.Logical), Phones, areLogical: true);
        foreach (int phone in Phones.Phones)
            RequireOneStateCount(phone, models.File);
    }

    public string File { get; }

    /// <summary>The central phones, numbered from 1 in the order of the list.</summary>
    public PhoneTable Phones { get; }

    /// <summary>The phones that some name has as its left neighbour, and 0.</summary>
    public HashSet<int> Lefts { get; }

    public HashSet<int> Rights { get; }

    /// <summary>What the names show of the way in which the system takes neighbours.</summary>
    public ContextEvidence Evidence { get; }

    public HtkModel? Find(int left, int centre, int right) => _models.GetValueOrDefault((left, centre, right));

    /// <summary>The physical models of a phone, in the order of the list. All have the same number of states.</summary>
    public HtkModel[] OfPhone(int phone) => [.. _modelsOfPhone[phone]];

    private void Add((int Left, int Centre, int Right) context, string logical, HtkModel model)
    {
        if (!_models.TryAdd(context, model) && _models[context] != model)
            throw new KlTreeException($"{File}: '{logical}' is listed twice, with different models; remove one line");
    }

    private int? IdOf(string phone) => phone.Length == 0 ? 0 : Phones.TryGetId(phone, out int id) ? id : null;

    private void RequireOneStateCount(int phone, string modelFile)
    {
        HtkModel[] models = OfPhone(phone);
        if (Array.Find(models, model => model.States.Length != models[0].States.Length) is { } other)
        {
            throw new KlTreeException(
                $"{modelFile}: '{models[0].Name}' has {models[0].States.Length} emitting states and '{other.Name}' has "
                + $"{other.States.Length}, but Kaldi gives all contexts of the phone '{Phones.NameOf(phone)}' one "
                + "topology; give one of them a phone of its own");
        }
    }
}
