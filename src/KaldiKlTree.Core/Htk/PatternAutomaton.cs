using System.Buffers;
using System.Text;

namespace KaldiKlTree.Core.Htk;

/// <summary>
/// Matches whole names against a list of HTK patterns, in which <c>*</c> is any run of bytes and <c>?</c> one byte. It
/// is a lazily built DFA. A name is fed in piece by piece, and prefixes that match with the same suffixes mostly lead
/// to the same state, so a question can be evaluated for all triphones without building each name.
/// </summary>
/// <remarks>
/// A state is a set of positions in the patterns. States are numbered in the order of their discovery.
/// </remarks>
internal sealed class PatternAutomaton
{
    private const int End = -1;

    /// <summary>The state after which any ending matches.</summary>
    private const int Matched = 0;

    /// <summary>The bytes of all patterns, each followed by <see cref="End"/>.</summary>
    private readonly List<int> _symbols = [];
    private readonly List<int[]> _positions = [[]];
    private readonly Dictionary<int[], int> _stateOfPositions = new(SequenceComparer.Instance);
    private readonly Dictionary<(int State, byte Symbol), int> _transitions = [];

    public PatternAutomaton(IEnumerable<string> patterns)
    {
        List<int> starts = [];
        foreach (string pattern in patterns)
        {
            starts.Add(_symbols.Count);
            foreach (byte symbol in BytesOf(pattern))
            {
                if (symbol != '*' || _symbols is not [.., '*'])
                    _symbols.Add(symbol);
            }

            _symbols.Add(End);
        }

        Start = StateOf(starts);
    }

    public int Start { get; }

    /// <summary>
    /// Encodes as UTF-8, except that a lone surrogate becomes its low byte, since that is how strings hold the bytes of
    /// a legacy encoding.
    /// </summary>
    public static byte[] BytesOf(ReadOnlySpan<char> text)
    {
        var bytes = new ArrayBufferWriter<byte>();
        for (int used; !text.IsEmpty; text = text[used..])
        {
            if (Rune.DecodeFromUtf16(text, out Rune rune, out used) == OperationStatus.Done)
                bytes.Advance(rune.EncodeToUtf8(bytes.GetSpan(rune.Utf8SequenceLength)));
            else
                bytes.Write([(byte)text[0]]);
        }

        return bytes.WrittenSpan.ToArray();
    }

    public int Advance(int state, ReadOnlySpan<byte> piece)
    {
        for (int i = 0; i < piece.Length && state != Matched; i++)
        {
            if (!_transitions.TryGetValue((state, piece[i]), out int next))
                _transitions[(state, piece[i])] = next = Move(state, piece[i]);
            state = next;
        }

        return state;
    }

    /// <summary>Whether a name that ends in this state matches one of the patterns.</summary>
    public bool Accepts(int state) =>
        state == Matched || Array.Exists(_positions[state], position => _symbols[position] == End);

    private int Move(int state, byte symbol) => StateOf(
        from position in _positions[state]
        where _symbols[position] is '*' or '?' || _symbols[position] == symbol
        select _symbols[position] == '*' ? position : position + 1);

    private int StateOf(IEnumerable<int> reached)
    {
        // A star may match nothing, so the place after it is reached with it.
        var closure = new SortedSet<int>();
        foreach (int position in reached)
        {
            closure.Add(position);
            if (_symbols[position] != '*')
                continue;
            if (_symbols[position + 1] == End)
                return Matched;
            closure.Add(position + 1);
        }

        int[] positions = [.. closure];
        if (_stateOfPositions.TryAdd(positions, _positions.Count))
            _positions.Add(positions);
        return _stateOfPositions[positions];
    }
}
