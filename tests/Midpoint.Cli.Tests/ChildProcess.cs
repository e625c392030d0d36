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
        RedirectStandardInput = true,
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

    public void Signal(string name)
    {
        using var kill = Process.Start("sh", ["-c", $"kill -{name} {Process.Id}"]);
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
