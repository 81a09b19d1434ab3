namespace KaldiKlTree.Core.Htk;

/// <summary>Names each state of a model set: by its macro, or else by its model and number, as <c>sil[2]</c>.</summary>
internal sealed class StateNames
{
    private readonly Dictionary<HtkState, string> _names = [];
    private readonly Dictionary<string, HtkState> _states = [];

    public StateNames(HtkGmmSet set)
    {
        foreach (HtkState state in set.Mixtures.Keys)
        {
            if (state.Macro is { } macro)
                Add(state, macro);
        }

        foreach (HtkModel model in set.Models.Models)
        {
            foreach ((int index, HtkState state) in model.States.Index().Where(state => state.Item.Macro is null))
                Add(state, $"{model.Name}[{index + ModelName.FirstState}]");
        }
    }

    public string NameOf(HtkState state) => _names[state];

    public HtkState? Find(string name) => _states.GetValueOrDefault(name);

    private void Add(HtkState state, string name)
    {
        // A macro may happen to be called like the state of a model.
        while (!_states.TryAdd(name, state))
            name += "'";
        _names.Add(state, name);
    }
}
