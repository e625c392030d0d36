using System.Diagnostics;
using System.Globalization;
using System.Text.Json;

namespace Midpoint.Benchmarks;

/// <summary>The virtual board and its camera in one process, and <c>midpoint live</c> in another, in real time.</summary>
internal sealed class LiveBenchmark : IBenchmark
{
    private const int Rows = 5;

    private static readonly string Command = Path.Combine(AppContext.BaseDirectory, "midpoint");

    public string Name => "live";

    public string Description => "latency and memory of `midpoint live`, for MIDPOINT_LIVE_SECONDS (60)";

    public void Run()
    {
        if (OperatingSystem.IsWindows())
        {
            Console.WriteLine("Skipped: it needs mkfifo.");
            return;
        }

        double seconds =
            double.Parse(Environment.GetEnvironmentVariable("MIDPOINT_LIVE_SECONDS") ?? "60", CultureInfo.InvariantCulture);
        using var folder = new ScratchFolder();
        Finish(Start("mkfifo", folder["camera"]));
        Finish(Start(Command, "simulate", "--out", folder["rig"], "--duration", "0.1"));
        using Process board =
            Start(Command, "board", "--listen", "tcp://127.0.0.1:0", "--camera", folder["camera"], "--duration", $"{seconds}");
        try
        {
            Process live = Start(
                Command, "live", board.StandardOutput.ReadLine()!.Split(' ')[^1], "--camera", folder["camera"],
                "--config", folder["rig/mav0/cam0/sensor.yaml"], "--out", folder["live"]);
            Finish(live, () => WatchMemory(live, seconds));
        }
        finally
        {
            board.Kill();
        }

        JsonElement summary = JsonElement.Parse(File.ReadAllText(folder["live/summary.json"]));
        string[] keys = ["frames", "dropped", "late", "resets", "latency_ms_mean", "latency_ms_p99"];
        Console.WriteLine();
        new Table(keys).Row([.. keys.Select(key => summary.GetProperty(key).GetRawText())]);
    }

    private static void WatchMemory(Process live, double seconds)
    {
        var table = new Table("After s", "Peak MB so far", "CPU s");
        for (int row = 1; row <= Rows && !live.WaitForExit(TimeSpan.FromSeconds(seconds / Rows)); row++)
        {
            live.Refresh();
            table.Row(
                $"{row * seconds / Rows:F0}", $"{live.PeakWorkingSet64 / 1e6:F0}", $"{live.TotalProcessorTime.TotalSeconds:F1}");
        }
    }

    private static Process Start(string program, params string[] arguments) =>
        Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true })!;

    private static void Finish(Process process, Action? meanwhile = null)
    {
        using (process)
        {
            Task<string> errors = process.StandardError.ReadToEndAsync();
            process.BeginOutputReadLine();
            meanwhile?.Invoke();
            process.WaitForExit();
            if (process.ExitCode != 0)
            {
                throw new InvalidOperationException(errors.Result);
            }
        }
    }
}
