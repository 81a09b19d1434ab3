using KaldiKlTree.Core;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;
using KaldiKlTree.Formats;

// Frames of phone 1, whose posteriors over two classes depend on the phone to its left.
(int Left, float[] Posteriors)[] frames = [(1, [0.9f, 0.1f]), (2, [0.8f, 0.2f]), (3, [0.2f, 0.8f])];
ContextWindow window = ContextWindow.Triphone;
StatisticsBuilder statistics = StatisticsBuilder.ForPosteriors(window, 2);
foreach ((int left, float[] posteriors) in frames)
    statistics.Add([left, 1, 2], pdfClass: 0, posteriors);

PhoneGroup[] roots = [new(1) { PdfClasses = 1 }, new(2, 3) { PdfClasses = 1 }];
int[][] questions = [[1], [2], [1, 2]];
var options = new TreeOptions { MaxLeaves = 3, MinCount = 1, RoundLeaves = false };
DecisionTree tree = Tying.BuildTree(statistics.ToTable(), window, roots, questions, options);

KaldiFiles.WriteTree("tree", tree);
foreach ((int left, _) in frames)
    Console.WriteLine(tree.TryGetPdf([left, 1, 2], 0, out int pdf) ? $"{left}-1+2: pdf {pdf}" : "no pdf");
