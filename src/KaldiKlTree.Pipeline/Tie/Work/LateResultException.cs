using KaldiKlTree.Core;

namespace KaldiKlTree.Pipeline.Tie.Work;

/// <summary>A file that an earlier job has written is not to be seen whole on this machine, or not yet.</summary>
/// <param name="stage">The stage that wrote it.</param>
/// <param name="job">Its job.</param>
/// <param name="path">The file.</param>
internal sealed class LateResultException(string stage, int job, string path) : KlTreeException(
    $"{path}: this machine does not see the file as {stage} job {job} left it; if the file system is that slow, raise "
    + $"{Setting.FileWait.Name}, and run the command again")
{
    public string Stage => stage;

    public int Job => job;
}
