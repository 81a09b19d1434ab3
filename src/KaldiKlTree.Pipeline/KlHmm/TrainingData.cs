using KaldiKlTree.Core;
using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.KlHmm;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Tables;

namespace KaldiKlTree.Pipeline.KlHmm;

/// <summary>
/// Pairs posteriors with alignments by key, pass after pass. The alignments are held in memory; so are the posteriors
/// if they fit in <paramref name="cacheBytes"/>, and otherwise each pass reads them again.
/// </summary>
/// <param name="posteriors">Reads the posteriors each time it is enumerated.</param>
/// <param name="source">What messages call the posteriors.</param>
/// <param name="cacheBytes">The most memory to keep them in.</param>
/// <param name="options">How to read alignments, and where warnings go.</param>
internal sealed class TrainingData(
    IEnumerable<NetworkOutput> posteriors, string source, long cacheBytes, IoOptions options)
{
    /// <summary>Null for an alignment that cannot be used.</summary>
    private readonly Dictionary<string, TrainedAlignment?> _alignments = [];
    private readonly List<List<string>> _keysOfJob = [];
    private HashSet<string> _used = [];
    private List<TrainingExample>? _cache;

    public RowMatching Matching { get; init; } = new();

    /// <summary>Null until the first pass has ended.</summary>
    public UtteranceCounts? Counts { get; private set; }

    /// <summary>
    /// Reads the alignments of the next job, and puts their self-loops in the order that training needs.
    /// </summary>
    public void AddJob(string rspecifier, TiedHmms hmms)
    {
        var converter = new AlignmentConverter(hmms.Model, hmms);
        using var table = TableReader.Open(rspecifier, options);
        var record = new IntegerVectorRecord();
        _keysOfJob.Add([]);
        while (table.TryRead(record, out string? key))
        {
            int[]? ids = ErrorContext.At(
                table.PlaceOf(key), () => converter.TryConvert(record.Values, out int[]? ids, out _) ? ids : null);
            if (!_alignments.TryAdd(key, ids is [_, ..] ? new TrainedAlignment(ids) : null))
                throw new KlTreeException($"{table.PlaceOf(key)}: this key has had an alignment already; remove one");
            _keysOfJob[^1].Add(key);
        }
    }

    /// <summary>
    /// Writes the present alignments of those utterances of a job, counted from 0, that training uses.
    /// </summary>
    public void WriteJob(int job, Stream archive)
    {
        using var writer = TableWriter.Create("ark:-", options with { StandardOutput = archive });
        foreach (string key in _keysOfJob[job].Where(_used.Contains))
            writer.WriteIntegers(key, _alignments[key]!.Ids);
        writer.Commit();
    }

    /// <summary>Makes one pass each time it is enumerated.</summary>
    public IEnumerable<TrainingExample> Examples()
    {
        foreach (TrainingExample example in _cache ?? ReadExamples())
            yield return example;
    }

    private IEnumerable<TrainingExample> ReadExamples()
    {
        var counts = new UtteranceCounts { Matching = Matching };
        HashSet<string> used = [];
        List<TrainingExample>? cache = Counts is null ? [] : null;
        long bytes = 0;
        foreach (NetworkOutput output in posteriors)
        {
            if (Match(output, counts) is not { } example)
                continue;
            if (!used.Add(output.Key))
            {
                throw new KlTreeException(
                    $"{output.Place}: this key has had posteriors already; remove one of the entries");
            }

            cache = (bytes += (long)sizeof(float) * example.Output.Values.Length) <= cacheBytes ? cache : null;
            cache?.Add(example);
            yield return example;
        }

        if (Counts is null)
        {
            counts.Check(source, options.Warn);
            long unmatched = _alignments.Count - counts.Used - counts.WrongLength.Count - counts.Incomplete.Count;
            if (unmatched > 0)
                options.Warn($"{source}: {unmatched} of {_alignments.Count} aligned utterances have no posteriors");
            (Counts, _used, _cache) = (counts, used, cache);
        }
        else if (!used.SetEquals(_used))
        {
            throw new KlTreeException(
                $"{source}: the first pass found {_used.Count} utterances and a later one {used.Count}; give a "
                + $"table that can be read again, or let {Setting.CacheSize.Name} hold all of it");
        }
    }

    private TrainingExample? Match(NetworkOutput output, UtteranceCounts counts)
    {
        if (!_alignments.TryGetValue(output.Key, out TrainedAlignment? alignment))
        {
            counts.Missing = counts.Missing.With(new(output.Key, output.FrameCount, 0));
            counts.AlignedKey ??= _alignments.Keys.FirstOrDefault();
            return null;
        }

        int frames = alignment?.Ids.Length ?? 0;
        if (!counts.Admit(output.Key, output.FrameCount, output.Classes, frames))
            return null;

        counts.Used++;
        counts.Frames += frames;
        return new TrainingExample(output.SpreadOver(frames, Matching), alignment!);
    }
}
