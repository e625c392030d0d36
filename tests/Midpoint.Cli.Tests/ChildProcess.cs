using System.Diagnostics;

namespace Midpoint.Cli.Tests;

/// <summary>
/// The command, or another program that is built with the tests, as a process of its own, which ends with the test at the latest.
/// </summary>
internal sealed class ChildProcess(string program, string[] arguments) : IDisposable
{
    public static readonly TimeSpan Patience = TimeSpan.FromMinutes(5);

    public Process Process { get; } = Process.Start(new ProcessStartInfo(
        Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet",
        [Path.Combine(AppContext.BaseDirectory, program + ".dll"), .. arguments])
    {
        RedirectStandardOutput = true,
        RedirectStandardError = true,
    })!;

    public static ChildProcess Midpoint(params string[] arguments) => new("midpoint", arguments);

    /// <summary>Reads up to a line that starts so, and gives the rest of it.</summary>
    public static async Task<string> LineAfter(string start, StreamReader reader)
    {
        string seen = "";
        while (await reader.ReadLineAsync().WaitAsync(Patience) is { } line)
        {
            if (line.StartsWith(start, StringComparison.Ordinal))
            {
                return line[start.Length..];
            }

            seen += line + "\n";
        }

        throw new InvalidOperationException($"No line started with '{start}':\n{seen}");
    }

    /// <summary>How long Linux kept the main thread waiting while it was ready to run, once the process has ended.</summary>
    public async Task<double> SecondsWithoutProcessor()
    {
        double seconds = 0;
        try
        {
            while (!Process.HasExited)
            {
                seconds = 1e-9 * long.Parse((await File.ReadAllTextAsync($"/proc/{Process.Id}/schedstat")).Split(' ')[1], null);
                await Task.Delay(250);
            }
        }
        catch (IOException)
        {
            // The process has just ended, or this is another system.
        }

        return seconds;
    }

    public void Interrupt()
    {
        using var kill = Process.Start("sh", ["-c", $"kill -TERM {Process.Id}"]);
        kill.WaitForExit();
    }

    public async Task<(int ExitCode, string Output, string Error)> Finish()
    {
        string[] texts = await Task.WhenAll(
            Process.StandardOutput.ReadToEndAsync(), Process.StandardError.ReadToEndAsync()).WaitAsync(Patience);
        await Process.WaitForExitAsync();
        return (Process.ExitCode, texts[0], texts[1]);
    }

    public void Dispose()
    {
        Process.Kill();
        Process.WaitForExit();
        Process.Dispose();
    }
}
