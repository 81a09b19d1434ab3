using System.Runtime.InteropServices;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Accumulation;

/// <summary>
/// Divides an utterance into runs of frames that share a context, as Kaldi's <c>AccumulateTreeStats</c> does.
/// </summary>
internal sealed class ContextRuns(TransitionModel model, AccumulationOptions options)
{
    private readonly HashSet<int> _contextIndependent = [.. options.ContextIndependentPhones];
    private readonly HashSet<int> _contextFree = [.. options.ContextFreePhones];
    private readonly List<PhoneSegment> _phones = [];
    private readonly List<(int Start, int End)> _frames = [];

    public int Count => _frames.Count;

    /// <summary>The context of each run.</summary>
    public ContextList Contexts { get; } = new(options.Window.Width);

    public (int Start, int End) FramesOf(int run) => _frames[run];

    /// <summary>Finds the runs of an alignment, unless some phone in it is incomplete.</summary>
    /// <exception cref="KlTreeException">
    /// It does not fit the model or the phone map. The caller adds the file and the key.
    /// </exception>
    public bool TryFind(ReadOnlySpan<int> alignment)
    {
        _frames.Clear();
        Contexts.Clear();
        if (!Alignment.SplitIntoPhones(model, alignment, _phones))
            return false;

        Span<PhoneSegment> phones = CollectionsMarshal.AsSpan(_phones);
        if (options.PhoneMap is { } map)
            MapPhones(phones, map);

        Span<int> context = stackalloc int[options.Window.Width + 1];
        for (int index = 0; index < phones.Length; index++)
        {
            int phone = phones[index].Phone;
            if (options.KeepsPhone?.Invoke(phone) == false)
                continue;

            if (_contextIndependent.Contains(phone))
            {
                context.Fill(Context.Absent);
                context[options.Window.CentralPosition + 1] = phone;
            }
            else if (_contextFree.Count > 0)
            {
                Alignment.FillWindowThrough(_contextFree, phones, index, options.Window, context[1..]);
            }
            else
            {
                Alignment.FillWindow(phones, index, options.Window, context[1..]);
            }

            AddRuns(alignment[..phones[index].End], phones[index].Start, context);
        }

        return true;
    }

    private static void MapPhones(Span<PhoneSegment> phones, int[] map)
    {
        foreach (ref PhoneSegment segment in phones)
        {
            if (segment.Phone >= map.Length || map[segment.Phone] <= 0)
            {
                throw new KlTreeException(
                    $"frame {segment.Start} is of phone {segment.Phone}, which {Setting.PhoneMap.Name} lacks; "
                    + "list every phone");
            }

            segment = segment with { Phone = map[segment.Phone] };
        }
    }

    private void AddRuns(ReadOnlySpan<int> alignment, int start, Span<int> context)
    {
        for (int end; start < alignment.Length; start = end)
        {
            context[0] = model[alignment[start]].PdfClass;
            end = start + 1;
            while (end < alignment.Length && model[alignment[end]].PdfClass == context[0])
                end++;
            _frames.Add((start, end));
            Contexts.Add(context);
        }
    }
}
