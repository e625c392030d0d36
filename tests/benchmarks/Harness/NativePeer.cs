using System.ComponentModel;
using System.Diagnostics;

namespace Midpoint.Benchmarks;

/// <summary>A small C++ program of ours, from the folder Peers, that times another library on the same input.</summary>
internal sealed class NativePeer
{
    private readonly string _executable;

    private NativePeer(string executable) => _executable = executable;

    /// <summary>Compiles a peer into a folder. Says what to install, and gives null, when that fails.</summary>
    /// <param name="packages">The Debian packages that it needs.</param>
    /// <param name="flags">The compiler's include and library flags.</param>
    public static NativePeer? TryBuild(string sourceName, ScratchFolder folder, string packages, params string[] flags)
    {
        string executable = folder[Path.GetFileNameWithoutExtension(sourceName)];
        string source = Path.Combine(Repository.Root, "tests", "benchmarks", "Peers", sourceName);
        try
        {
            Execute("g++", ["-std=c++17", "-O3", "-march=native", "-DNDEBUG", source, "-o", executable, .. flags]);
            return new NativePeer(executable);
        }
        catch (Exception error) when (error is Win32Exception or InvalidOperationException)
        {
            Console.Error.WriteLine(error.Message.Split('\n')[0]);
            Console.WriteLine($"{sourceName} is left out. To include it: `apt install g++ {packages}`.\n");
            return null;
        }
    }

    /// <summary>Runs the peer, and gives the lines that it printed.</summary>
    public string[] Run(params string[] arguments) =>
        Execute(_executable, arguments).Split('\n', StringSplitOptions.RemoveEmptyEntries);

    private static string Execute(string program, string[] arguments)
    {
        using Process process = Process.Start(
            new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true })!;
        Task<string> errors = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return process.ExitCode == 0 ? output : throw new InvalidOperationException($"{program} failed: {errors.Result}");
    }
}
