using System.Buffers.Binary;
using KaldiKlTree.Core.Gmm;
using KaldiKlTree.Core.Htk;
using KaldiKlTree.Formats.Kaldi;

namespace KaldiKlTree.Formats.Htk;

/// <summary>Writes a macro file that <see cref="ModelSetReader"/> reads, as text or as big-endian binary.</summary>
internal sealed class ModelSetWriter
{
    private readonly KaldiWriter _output;
    private readonly bool _binary;

    private ModelSetWriter(Stream stream, bool binary)
    {
        _output = new KaldiWriter(stream, binary);
        _binary = binary;
    }

    /// <summary>About how large the file is. Nearly all of it is means and variances.</summary>
    public static double EstimateBytes(GmmModel model, bool binary)
    {
        const int TextBytesPerValue = 10;
        return 2.0 * model.GaussianCount * model.Dimension * (binary ? sizeof(float) : TextBytesPerValue);
    }

    public static void Write(Stream stream, bool binary, TiedModelSet set, ParameterKind kind, float[] varianceFloor)
    {
        var writer = new ModelSetWriter(stream, binary);
        writer.WriteOptions(set.Dimension, kind);
        writer.WriteMacroName('v', HtkGmmSet.VarianceFloorMacro);
        writer.WriteVector("VARIANCE", varianceFloor);
        foreach (TransitionMacro transitions in set.Transitions)
            writer.WriteTransitions(transitions);
        foreach ((string name, DiagonalGmm mixture) in set.States)
            writer.WriteState(name, mixture);
        foreach (TiedModel model in set.Models)
            writer.WriteModel(model);
        writer._output.Flush();
    }

    private void WriteOptions(int dimension, ParameterKind kind)
    {
        _output.WriteText("~o\n");
        WriteLine("STREAMINFO", 1, dimension);
        WriteLine("VECSIZE", dimension);
        WriteLine("NULLD");
        _output.WriteText($"<{kind}>\n");
        WriteLine("DIAGC");
    }

    private void WriteTransitions(TransitionMacro transitions)
    {
        WriteMacroName('t', transitions.Name);
        WriteLine("TRANSP", transitions.Rows.Length);
        foreach (float[] row in transitions.Rows)
            WriteFloats(row);
    }

    private void WriteState(string name, DiagonalGmm mixture)
    {
        WriteMacroName('s', name);
        if (mixture.Count > 1)
            WriteLine("NUMMIXES", mixture.Count);
        for (int i = 0; i < mixture.Count; i++)
        {
            if (mixture.Count > 1)
            {
                WriteKeyword("MIXTURE", i + 1);
                WriteFloats([mixture.Weights[i]]);
            }

            WriteVector("MEAN", mixture.MeanOf(i));
            WriteVector("VARIANCE", mixture.VarianceOf(i));
            WriteKeyword("GCONST");
            WriteFloats([(float)DiagonalGmm.LogNormalizer(mixture.VarianceOf(i))]);
        }
    }

    private void WriteModel(TiedModel model)
    {
        WriteMacroName('h', model.Name);
        WriteLine("BEGINHMM");
        WriteLine("NUMSTATES", model.Transitions.Rows.Length);
        foreach ((int index, string state) in model.States.Index())
        {
            WriteLine("STATE", index + ModelName.FirstState);
            WriteMacroName('s', state);
        }

        WriteMacroName('t', model.Transitions.Name);
        WriteLine("ENDHMM");
    }

    private void WriteMacroName(char type, string name) => _output.WriteText($"~{type} {HtkString.Quoted(name)}\n");

    private void WriteVector(string keyword, ReadOnlySpan<float> values)
    {
        WriteLine(keyword, values.Length);
        WriteFloats(values);
    }

    private void WriteLine(string keyword, params ReadOnlySpan<int> counts)
    {
        WriteKeyword(keyword, counts);
        _output.EndLine();
    }

    private void WriteKeyword(string keyword, params ReadOnlySpan<int> counts)
    {
        if (_binary)
            _output.WriteRaw<byte>([(byte)':', ModelSetScanner.CodeOf(keyword)]);
        else
            _output.WriteText($"<{keyword}>");

        foreach (int count in counts)
        {
            if (_binary)
            {
                BinaryPrimitives.WriteInt16BigEndian(_output.GetSpan(sizeof(short)), checked((short)count));
                _output.Advance(sizeof(short));
            }
            else
            {
                _output.WriteText($" {count}");
            }
        }
    }

    /// <summary>Ends the line. Text has seven significant digits, as in HTK's own files.</summary>
    private void WriteFloats(ReadOnlySpan<float> values)
    {
        foreach (float value in values)
        {
            if (_binary)
            {
                BinaryPrimitives.WriteSingleBigEndian(_output.GetSpan(sizeof(float)), value);
                _output.Advance(sizeof(float));
            }
            else
            {
                _output.WriteRaw((byte)' ');
                _output.Advance(KaldiNumber.Format(value, _output.GetSpan(KaldiNumber.MaxBytes)));
            }
        }

        _output.EndLine();
    }
}
