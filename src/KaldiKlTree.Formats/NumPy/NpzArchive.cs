using System.IO.Compression;
using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Tables;

namespace KaldiKlTree.Formats.NumPy;

/// <summary>
/// The table <c>npz:FILE</c>: a zip archive of <c>.npy</c> files, as <c>numpy.savez</c> and <c>savez_compressed</c>
/// write it. Members are unpacked one at a time, and never to disk.
/// </summary>
internal sealed class NpzArchive : NumPyTable
{
    private readonly ZipArchive _zip;

    /// <param name="stream">The archive, which must be able to seek. The table disposes of it.</param>
    /// <param name="name">The name for messages.</param>
    /// <param name="warn">If given, a member that cannot be read is skipped with a warning.</param>
    public NpzArchive(Stream stream, string name, Action<string>? warn = null)
        : base(warn)
    {
        Name = name;
        RequireZip(stream);
        try
        {
            _zip = new ZipArchive(stream, ZipArchiveMode.Read);
            Entries = EntriesOf(_zip.Entries.Select(member => member.FullName).Where(IsArrayName));
        }
        catch (Exception error) when (IsZipError(error))
        {
            throw Error("the zip directory at its end cannot be read; the file is cut off or damaged; save it again");
        }

        if (Entries.Count == 0)
            throw Error($"expected {Extension} members, found none; save the arrays with numpy.savez(file, **arrays)");
    }

    public override string Name { get; }

    public static NpzArchive Open(string path, Action<string>? warn)
    {
        const string NeedsFile = "an .npz archive is read from its end, so it must be a file and not a pipe";
        if (ExtendedName.ForReading(path).Kind != NameKind.File)
            throw new KlTreeException($"'npz:{path}': {NeedsFile}");

        FileStream file = Input.OpenForReading(path);
        try
        {
            return file.CanSeek ? new NpzArchive(file, path, warn) : throw new KlTreeException($"{path}: {NeedsFile}");
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    public override string FileOf(ScriptEntry entry) => Name;

    public override void Dispose() => _zip.Dispose();

    protected override void Load(ScriptEntry entry, MatrixRecord matrix)
    {
        KaldiFormatException Refusal(string problem) => new(Name, entry.Key, null, problem);

        ZipArchiveEntry member =
            _zip.GetEntry(entry.Location) ?? throw Refusal("it is gone; the file has changed during the run");
        if (member.IsEncrypted)
            throw Refusal("the member is encrypted; save the archive without a password");

        try
        {
            // The header is checked against the limits and against the member's size before any value is unpacked.
            var content = new ChecksumStream(member.Open());
            using var reader = new ByteReader(content, Name) { Key = entry.Key };
            matrix.ReadNumPy(reader, member.Length);
            if (content.Crc32 != member.Crc32)
                throw Refusal("the member's checksum is wrong; the file is damaged, so save or copy it again");
        }
        catch (Exception error) when (IsZipError(error))
        {
            throw Refusal(
                "the member cannot be unpacked; the file is damaged, or not compressed by deflate, so save it again "
                + "with numpy.savez_compressed");
        }
    }

    // A damaged offset or size can also surface as a seek or an argument that is out of range.
    private static bool IsZipError(Exception error) =>
        error is InvalidDataException or IOException or NotSupportedException or ArgumentOutOfRangeException;

    private void RequireZip(Stream stream)
    {
        byte[] start = new byte[512];
        int count = stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        var kind = FileKind.Of(start.AsSpan(0, count));
        if (kind.Description != FileKind.NumPyArchive && NumPyAdvice.Covers(kind))
            throw NumPyAdvice.WrongKind(Name, kind, FileKind.NumPyArchive);
        if (kind.Description == FileKind.Matrices)
            throw Error($"expected {FileKind.NumPyArchive}, found {FileKind.Matrices}; write 'ark:{Name}'");
        if (!start.AsSpan().StartsWith("PK"u8))
            throw Error(kind.InsteadOf(FileKind.NumPyArchive));
    }
}
