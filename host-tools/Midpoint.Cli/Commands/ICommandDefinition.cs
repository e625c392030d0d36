using System.CommandLine;
using Midpoint.Cli.Hosting;

namespace Midpoint.Cli.Commands;

/// <summary>One verb of the command line.</summary>
internal interface ICommandDefinition
{
    Command Create(Terminal terminal);
}
