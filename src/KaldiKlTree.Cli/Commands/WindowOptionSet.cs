using KaldiKlTree.Core;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Cli.Commands;

/// <summary>Kaldi's two options for the context window, which must be the same at every stage.</summary>
internal sealed class WindowOptionSet : IOptionSet
{
    public Option<int> Width { get; } = Option.Integer(
        "--context-width", 3, "Phones in a context: 3 for triphones.", min: 1, max: Limits.ContextWidth);

    public Option<int> CentralPosition { get; } = Option.Integer(
        "--central-position", 1, "The place in a context of the phone that owns the state, from 0.", min: 0);

    public IEnumerable<Option> Options => [Width, CentralPosition];

    public ContextWindow Get(CommandContext context)
    {
        var window = new ContextWindow(context.Get(Width), context.Get(CentralPosition));
        return window.CentralPosition < window.Width
            ? window
            : throw new UsageException(
                $"--central-position={window.CentralPosition} lies outside --context-width={window.Width}; " +
                "positions count from 0");
    }
}
