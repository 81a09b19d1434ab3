using System.IO.Hashing;
using System.Runtime.InteropServices;
using KaldiKlTree.Core;
using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Pipeline.Tie.Inputs;

namespace KaldiKlTree.Pipeline.Tie.Stages;

/// <summary>
/// Counts the distinct contexts of each central phone, if there are shards to balance or jobs to divide into waves. A
/// context is known by its hash: a collision would only tilt the balance.
/// </summary>
internal sealed class ContextCounter(TieInputs inputs, Folds folds)
{
    private readonly Lock _lock = new();
    private readonly HashSet<ulong> _seen = [];
    private readonly HashSet<(int Phone, ulong Context, int Fold)> _rows = [];
    private readonly Dictionary<int, int> _contextsOfPhone = [];

    /// <summary>One for each context and fold, over all that has been counted.</summary>
    public int TotalRows => _rows.Count;

    private bool CountsContexts => inputs.Shards > 1 || inputs.Frames.AlignmentJobs.Length > 1;

    /// <summary>Over all that has been counted.</summary>
    public int ContextsOf(int phone) => _contextsOfPhone.GetValueOrDefault(phone);

    /// <summary>Counts some jobs of the alignment directory, on any thread.</summary>
    /// <returns>Their keys, and for each phone the rows that they fill: one for each context and fold.</returns>
    public (List<string> Keys, Dictionary<int, int> RowsOfPhone) Count(int[] jobs, IoOptions io)
    {
        List<string> keys = [];
        HashSet<string> distinct = [];
        HashSet<(int Phone, ulong Context, int Fold)> rows = [];
        var runs = new ContextRuns(inputs.Source.Model, inputs.Accumulation);
        foreach (int job in jobs)
        {
            int before = keys.Count;
            inputs.Source.Read(job, io, (key, alignment) =>
            {
                keys.Add(distinct.Add(key) ? key : throw new KlTreeException("it is aligned twice; remove one"));
                if (!CountsContexts || !runs.TryFind(alignment))
                    return;

                for (int run = 0, fold = folds.Of(key); run < runs.Count; run++)
                {
                    ReadOnlySpan<int> context = runs.Contexts[run];
                    int phone = Context.ValueOf(context, inputs.Window.CentralPosition);
                    rows.Add((phone, XxHash3.HashToUInt64(MemoryMarshal.AsBytes(context)), fold));
                }
            });
            if (keys.Count == before)
                io.Warn($"{inputs.Alignments.ArchiveOf(job)} holds no alignments");
        }

        lock (_lock)
        {
            _rows.UnionWith(rows);
            foreach ((int phone, _, _) in rows.Where(row => _seen.Add(row.Context)))
                _contextsOfPhone[phone] = ContextsOf(phone) + 1;
        }

        return (keys, rows.CountBy(row => row.Phone).ToDictionary());
    }
}
