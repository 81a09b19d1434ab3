// Prints the pdf of each state of a phone in context. Usage: LookUpPdf data/lang exp/tri/tree K_B AE_I T_E
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Trees;
using KaldiKlTree.Formats;

SymbolTable phones = KaldiFiles.ReadSymbols(Path.Join(args[0], "phones.txt"));
Topology topology = KaldiFiles.ReadTopology(Path.Join(args[0], "topo"));
DecisionTree tree = KaldiFiles.ReadTree(args[1]);

int[] context = [.. args[2..].Select(name => phones[name])];
int states = topology.PdfClassCountOf(context[tree.Window.CentralPosition]);
for (int state = 0; state < states; state++)
    Console.WriteLine(tree.TryGetPdf(context, state, out int pdf) ? $"state {state}: pdf {pdf}" : "no pdf");
