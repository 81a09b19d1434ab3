using KaldiKlTree.Core;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Directories;
using KaldiKlTree.Formats.Kaldi.Tables;
using KaldiKlTree.Pipeline.Tie.Work;

namespace KaldiKlTree.Pipeline.Tie.Inputs;

/// <summary>
/// The alignments in the topology and at the frame rate of the tree to be made. Where either differs from their own,
/// as for a chain model, they are converted to a monophone model of the new topology as they are read.
/// </summary>
internal sealed class AlignmentSource
{
    private readonly AlignmentDirectory _directory;
    private readonly AlignmentConverter _toMonophones;
    private string? _firstFailure;

    public AlignmentSource(AlignmentDirectory directory, Topology topology, ConversionOptions conversion)
    {
        var monophones = TiedHmms.Monophones(topology);
        (_directory, Conversion) = (directory, conversion);
        _toMonophones = new AlignmentConverter(directory.Model, monophones, conversion);
        PhonesWithNewHmm = [.. _toMonophones.PhonesWithNewHmm];
        Model = IsConverted ? monophones.Model : directory.Model;
    }

    public ConversionOptions Conversion { get; }

    public int[] PhonesWithNewHmm { get; }

    public bool IsConverted => Conversion.SubsamplingFactor > 1 || PhonesWithNewHmm.Length > 0;

    /// <summary>Why some alignment that was read could not be converted; null if all could.</summary>
    public string? Failure => _firstFailure switch
    {
        null => null,
        Alignment.NotWhole => $"in one of them, {_firstFailure}",
        _ when Conversion.SubsamplingFactor > 1 =>
            $"in one of them, {_firstFailure}; give the lang directory of a chain topology, or keep the full rate with "
            + $"{Setting.Stride.Is(Conversion.SubsamplingFactor)} in place of {Setting.SubsamplingFactor.Name}",
        _ => $"in one of them, {_firstFailure}; give a lang directory whose HMMs can be as short as the aligned phones",
    };

    /// <summary>The model of the ids that <see cref="Read"/> gives.</summary>
    public TransitionModel Model { get; }

    /// <summary>
    /// For each of the directory's jobs, a fingerprint of its alignments and of how they are converted.
    /// </summary>
    public string[] Fingerprints(LangDirectory lang)
    {
        string common = Fingerprint.Of(
            Fingerprint.OfFile(_directory.PathOf(AlignmentDirectory.ModelFile)),
            Fingerprint.OfFile(lang.TopologyPath),
            $"{Conversion.SubsamplingFactor}",
            Fingerprint.OfValues<int>(Conversion.PhoneMap));
        return
        [
            .. _directory.Jobs.Select(job => Fingerprint.Of(common, Fingerprint.OfFile(_directory.ArchiveOf(job)))),
        ];
    }

    /// <summary>
    /// Hands on each alignment of a job, once its ids are checked. One that cannot be converted is empty.
    /// </summary>
    public void Read(int job, IoOptions io, Action<string, ReadOnlySpan<int>> take)
    {
        using var table = TableReader.Open(_directory.TableOf(job), io);
        for (var record = new IntegerVectorRecord(); table.TryRead(record, out string? key);)
            ErrorContext.At(table.PlaceOf(key), () => take(key, Convert(record.Values)));
    }

    /// <summary>An rspecifier of the alignments of some jobs.</summary>
    /// <param name="jobs">The jobs.</param>
    /// <param name="scratch">A file to write them to, unless a table of the directory serves as it is.</param>
    /// <param name="io">How to read them.</param>
    public string TableOf(int[] jobs, string scratch, IoOptions io)
    {
        if (jobs is [int only] && !IsConverted)
            return _directory.TableOf(only);

        using var table = TableWriter.Create(Output.CreateFile(scratch));
        foreach (int job in jobs)
            Read(job, io, table.WriteIntegers);
        table.Commit();
        return $"ark:{scratch}";
    }

    private ReadOnlySpan<int> Convert(ReadOnlySpan<int> alignment)
    {
        _directory.Model.CheckIds(alignment);
        if (!IsConverted)
            return alignment;
        if (_toMonophones.TryConvert(alignment, out int[]? ids, out string? reason))
            return ids;

        _firstFailure ??= reason;
        return [];
    }
}
