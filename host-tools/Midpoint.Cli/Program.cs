using System.CommandLine;
using System.CommandLine.Parsing;
using Midpoint.Cli.Commands;
using Midpoint.Cli.Hosting;
using Midpoint.Sensors;

namespace Midpoint.Cli;

internal static class Program
{
    public static int Main(string[] args) => Run(args, new Terminal(Console.Out, Console.Error)
    {
        IsInteractive = !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") is not (null or "dumb"),
    });

    public static int Run(string[] args, Terminal terminal, ILiveHost? host = null)
    {
        try
        {
            ParseResult parsed = CreateRoot(terminal, host).Parse(args);
            RefuseCommas(parsed);
            int code = parsed.Invoke(new InvocationConfiguration
            {
                EnableDefaultExceptionHandler = false,
                Output = parsed.Errors.Count > 0 ? terminal.Error : terminal.Output,
                Error = terminal.Error,
            });
            return parsed.Errors.Count > 0 ? ExitCode.BadInput : code;
        }
        catch (Exception error) when (error is InputException or IOException or UnauthorizedAccessException)
        {
            terminal.Error.WriteLine($"error: {error.Message}");
            return ExitCode.BadInput;
        }
    }

    public static RootCommand CreateRoot(Terminal terminal, ILiveHost? host = null)
    {
        host ??= new SystemHost();
        var root = new RootCommand("Fuses an IMU with cameras, GNSS, wheels and odometry.");
        ICommandDefinition[] verbs =
        [
            new DemoCommand(), new RunCommand(), new LiveCommand(host), new CheckCommand(), new EvalCommand(),
            new SweepCommand(), new SimulateCommand(), new BoardCommand(host), new RecordCommand(host), new CalibrateCommand(),
            new ConvertCommand(),
        ];
        Array.ForEach(verbs, verb => root.Subcommands.Add(verb.Create(terminal)));
        return root;
    }

    /// <summary>The parser takes a comma for a separator of thousands, and would read 1,5 as 15.</summary>
    private static void RefuseCommas(ParseResult parsed)
    {
        foreach (OptionResult given in parsed.CommandResult.Children.OfType<OptionResult>())
        {
            if (given.Option is Option<double> or Option<double?> or Option<double[]>
                && given.Tokens.FirstOrDefault(token => token.Value.Contains(',')) is { } number)
            {
                throw new InputException($"{given.Option.Name} {number.Value} has a comma. Write decimals with a point.");
            }
        }
    }
}
