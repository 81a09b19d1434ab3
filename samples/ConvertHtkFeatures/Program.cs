// Turns HTK feature files into a Kaldi table. Usage: ConvertHtkFeatures ark,scp:feats.ark,feats.scp mfc/*.mfc
using KaldiKlTree.Formats;

using var table = new KaldiTableWriter(args[0]);
foreach (string path in args[1..])
{
    HtkFeatureFile features = HtkFiles.ReadFeatures(path);
    table.WriteMatrix(Path.GetFileNameWithoutExtension(path), features.Frames);
    Console.WriteLine($"{path}: {features.Frames.Rows} frames of {features.Kind}");
}

// The files appear only now, so a failure above leaves no half of a table.
table.Commit();
