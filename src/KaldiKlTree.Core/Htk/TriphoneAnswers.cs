namespace KaldiKlTree.Core.Htk;

/// <summary>A question's answer for every model name over an alphabet, computed on demand.</summary>
internal sealed class TriphoneAnswers
{
    private readonly HtkAlphabet _alphabet;
    private readonly PatternAutomaton _automaton;
    private readonly int[] _stateOfGroup;
    private readonly Dictionary<int, bool[]> _rowOfState = [];

    public TriphoneAnswers(HtkQuestion question, HtkAlphabet alphabet)
    {
        _alphabet = alphabet;
        _automaton = new PatternAutomaton(question.Patterns);
        int[] states = [.. alphabet.Prefixes.Select(prefix => _automaton.Advance(_automaton.Start, prefix))];
        _stateOfGroup = [.. states.Distinct().Order()];
        GroupOfLeft = [.. states.Select(state => Array.BinarySearch(_stateOfGroup, state))];
    }

    /// <summary>
    /// Left neighbours of one group always get the same answer. There are seldom more than three groups.
    /// </summary>
    public int[] GroupOfLeft { get; }

    /// <summary>The answers for one central phone, as <c>[group of the left neighbour][right neighbour]</c>.</summary>
    public bool[][] ForCentre(int centre) =>
        Array.ConvertAll(_stateOfGroup, state => RowOf(_automaton.Advance(state, _alphabet.Centres[centre])));

    private bool[] RowOf(int state)
    {
        if (!_rowOfState.TryGetValue(state, out bool[]? row))
        {
            row = [.. _alphabet.Suffixes.Select(suffix => _automaton.Accepts(_automaton.Advance(state, suffix)))];
            _rowOfState.Add(state, row);
        }

        return row;
    }
}
