using System.Diagnostics;
using System.Text.Json;

namespace Midpoint.Benchmarks;

/// <summary>The built command in a process of its own, so that start-up, compilation, decoding and the report all count.</summary>
internal sealed class WholeRunBenchmark : IBenchmark
{
    private static readonly string Command =
        Path.Combine(AppContext.BaseDirectory, OperatingSystem.IsWindows() ? "midpoint.exe" : "midpoint");

    public string Name => "runs";

    public string Description => "`midpoint run` from start to exit";

    public void Run()
    {
        using var folder = new ScratchFolder();
        var table =
            new Table("Recording", "Threads", "Wall s", "Peak MB", "Front end ms", "Back end ms", "Back end 99 % ms", "Error m");
        void Measure(string name, string recording, int threads, int repeats)
        {
            string output = folder[$"{Path.GetFileName(recording)}-{threads}"];
            Outcome[] runs = [.. Enumerable.Range(0, repeats).Select(_ => RunOnce(recording, output, threads))];
            table.Row(
                name, $"{threads}", $"{runs.Min(run => run.Seconds):F2}", $"{runs.Max(run => run.PeakBytes) / 1e6:F0}",
                Least(runs, "frontend_ms_mean", "F2"), Least(runs, "backend_ms_mean", "F2"), Least(runs, "backend_ms_p99", "F2"),
                Least(runs, "ate_m", "F3"));
        }

        string flight = Repository.Recording(Flight.RealName), name = Flight.RealName;
        if (!Directory.Exists(flight))
        {
            (flight, name) = (folder["rendered"], "rendered, 30 s");
            Execute("simulate", "--out", flight, "--camera", "images");
        }

        Measure(name, flight, threads: 1, repeats: 3);
        Measure(name, flight, threads: 2, repeats: 3);
        if (Directory.Exists(Repository.Recording("tracks-v102")))
        {
            Measure("tracks-v102", Repository.Recording("tracks-v102"), threads: 1, repeats: 3);
        }

        foreach (int seconds in (int[])[90, 900])
        {
            Execute("simulate", "--out", folder[$"{seconds}"], "--duration", $"{seconds}");
            Measure($"simulated tracks, {seconds} s", folder[$"{seconds}"], threads: 1, repeats: seconds < 100 ? 3 : 1);
        }

        byte[] Trajectory(int threads) => File.ReadAllBytes(folder[$"{Path.GetFileName(flight)}-{threads}/trajectory.tum"]);
        Console.WriteLine(
            $"\nOne thread and two give {(Trajectory(1).SequenceEqual(Trajectory(2)) ? "identical" : "DIFFERENT")} trajectories.");
    }

    private static string Least(Outcome[] runs, string key, string format) =>
        runs[0].Summary.TryGetProperty(key, out JsonElement first) && first.ValueKind == JsonValueKind.Number
            ? runs.Min(run => run.Summary.GetProperty(key).GetDouble()).ToString(format, null)
            : "";

    private static Outcome RunOnce(string recording, string output, int threads)
    {
        (double seconds, long peakBytes) = Execute("run", recording, "--out", output, "--threads", $"{threads}");
        return new(seconds, peakBytes, JsonElement.Parse(File.ReadAllText(Path.Combine(output, "summary.json"))));
    }

    /// <summary>The peak resident size is read while the process lives, since it goes with it.</summary>
    private static (double Seconds, long PeakBytes) Execute(params string[] arguments)
    {
        long start = Stopwatch.GetTimestamp(), peak = 0;
        using Process process = Process.Start(
            new ProcessStartInfo(Command, arguments) { RedirectStandardOutput = true, RedirectStandardError = true })!;
        Task<string> errors = process.StandardError.ReadToEndAsync();
        process.BeginOutputReadLine();
        try
        {
            while (!process.WaitForExit(10))
            {
                process.Refresh();
                peak = Math.Max(peak, process.PeakWorkingSet64);
            }
        }
        catch (InvalidOperationException)
        {
            process.WaitForExit();
        }

        return process.ExitCode == 0 ? (Timing.Since(start), peak) : throw new InvalidOperationException(errors.Result);
    }

    private sealed record Outcome(double Seconds, long PeakBytes, JsonElement Summary);
}
