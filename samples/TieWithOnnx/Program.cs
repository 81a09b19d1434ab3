// Ties states by the logits of an ONNX model, which takes and gives a row for each frame.
// Usage: TieWithOnnx model.onnx data/lang exp/mono_ali scp:data/train/feats.scp exp/kl_tree
using KaldiKlTree.Core;
using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Formats;
using KaldiKlTree.Pipeline;
using Microsoft.ML.OnnxRuntime;

using var session = new InferenceSession(args[0]);
using var runOptions = new RunOptions();
using var features = new KaldiTableLookup(args[3]);

var options = new TieOptions { MaxLeaves = 250, Input = InputKind.Logits };
TieResult result = StateTying.Tie(args[1], args[2], TieFrames.FromFunction(LogitsOf), args[4], options);
Console.WriteLine($"{result.Tree.PdfCount} pdfs, {result.Warnings.Count} warnings");

FloatMatrix? LogitsOf(string key)
{
    if (!features.TryGetMatrix(key, out FloatMatrix? frames))
        return null;

    long[] shape = [frames.Rows, frames.Columns];
    using var input = OrtValue.CreateTensorValueFromMemory(OrtMemoryInfo.DefaultInstance, frames.Values, shape);
    using var outputs = session.Run(runOptions, session.InputNames, [input], session.OutputNames);
    long[] size = outputs[0].GetTensorTypeAndShape().Shape;
    return new FloatMatrix(outputs[0].GetTensorDataAsSpan<float>().ToArray(), (int)size[0], (int)size[1]);
}
