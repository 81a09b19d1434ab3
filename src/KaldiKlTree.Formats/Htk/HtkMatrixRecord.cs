using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;
using KaldiKlTree.Formats.Kaldi.Tables;

namespace KaldiKlTree.Formats.Htk;

/// <summary>An HTK feature file as the value of a Kaldi table, for <c>copy-feats --htk-in</c>.</summary>
internal sealed class HtkMatrixRecord : MatrixRecord
{
    public override void Read(KaldiReader reader)
    {
        HtkFeatures features = reader.Offset == 0 ? FeatureReader.Read(reader) : ReadFromArchive(reader);
        Set(features.Values, features.Frames, features.Header.Dimension);
    }

    // Within an archive no file size tells the byte order, so it is HTK's usual one, as in Kaldi.
    private static HtkFeatures ReadFromArchive(KaldiReader reader)
    {
        if (reader.Peek(FeatureHeader.Size) is not { Length: >= FeatureHeader.Size } start
            || FeatureHeader.Read(start, littleEndian: false) is not { IsPlausible: true } header)
        {
            throw reader.Unexpected("the header of big-endian HTK features");
        }

        using var file = new ByteReader(new MemoryStream(reader.ReadArray<byte>(header.FileSize)), reader.Name);
        file.Key = reader.Key;
        return FeatureReader.Read(file);
    }
}
