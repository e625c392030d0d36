using Midpoint.Cli.Hosting;

namespace Midpoint.Cli.Tests;

/// <summary>Runs the command in this process.</summary>
internal static class CommandLine
{
    public static (int ExitCode, string Output, string Error) Run(params string[] arguments) => Run(null, arguments);

    public static (int ExitCode, string Output, string Error) Run(ILiveHost? host, string[] arguments)
    {
        using var output = new StringWriter();
        using var error = new StringWriter();
        int code = Program.Run(arguments, new Terminal(TextWriter.Synchronized(output), TextWriter.Synchronized(error)), host);
        return (code, output.ToString(), error.ToString());
    }
}
