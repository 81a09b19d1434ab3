using KaldiKlTree.Core.Questions;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;
using KaldiKlTree.Pipeline.Tie.Jobs;
using KaldiKlTree.Pipeline.Tie.Work;

namespace KaldiKlTree.Pipeline.Tie.Stages;

/// <summary>
/// Sets down the questions, which the leading process has read or clustered, where the jobs find them.
/// </summary>
internal sealed class QuestionsStage(QuestionSet questions) : Stage(Id, "Writing questions", JobSize.InProcess)
{
    public const string Id = "questions", QuestionsFile = "questions.qst";

    public static string PathIn(TieRun run) => run.Results.PathOf(Id, 1, QuestionsFile);

    public static QuestionSet ResultOf(TieRun run) => QuestionsReader.Read(PathIn(run), run.Io);

    public override string[] Fingerprints()
    {
        using var content = new MemoryStream();
        Write(content);
        return [Fingerprint.OfValues<byte>(content.ToArray())];
    }

    public override void Run(int job, string folder) => Files.Write(Path.Combine(folder, QuestionsFile), Write);

    private void Write(Stream stream) =>
        KaldiWriter.WriteObject(stream, binary: true, writer => QuestionsWriter.Write(writer, questions));
}
