// Prints the size and the mean of each matrix of a table. Usage: ReadArchive scp:data/train/feats.scp
using KaldiKlTree.Core;
using KaldiKlTree.Formats;

using var table = new KaldiTableReader(args[0]);
while (table.TryBorrowMatrix(out string? key, out FloatMatrix? matrix))
{
    double sum = 0;
    foreach (float value in matrix.Values.Span)
        sum += value;
    Console.WriteLine($"{key} {matrix.Rows} x {matrix.Columns}, mean {sum / matrix.Values.Length:F2}");
}
