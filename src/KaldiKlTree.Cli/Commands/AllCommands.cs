using KaldiKlTree.Cli.Commands.Copying;
using KaldiKlTree.Cli.Commands.Htk;
using KaldiKlTree.Cli.Commands.Inspection;
using KaldiKlTree.Cli.Commands.KlHmm;
using KaldiKlTree.Cli.Commands.Models;
using KaldiKlTree.Cli.Commands.Network;
using KaldiKlTree.Cli.Commands.Setup;
using KaldiKlTree.Cli.Commands.Statistics;
using KaldiKlTree.Cli.Commands.Trees;
using KaldiKlTree.Cli.Commands.Tying;

namespace KaldiKlTree.Cli.Commands;

/// <summary>The commands of <c>kltree</c>, in the order of its help.</summary>
internal static class AllCommands
{
    public static CommandTree Create() => new(
    [
        TyingCommands.Create(),
        NetworkCommands.Create(),
        StatisticsCommands.Create(),
        TreeCommands.Create(),
        ModelCommands.Create(),
        InspectionCommands.Create(),
        KlHmmCommands.Create(),
        CopyingCommands.Create(),
        HtkCommands.Create(),
        SetupCommands.Create(),
    ]);
}
