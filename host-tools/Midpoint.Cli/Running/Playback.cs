using System.Diagnostics;
using Midpoint.Fusion;
using Midpoint.Geometry;
using Midpoint.Sensors;

namespace Midpoint.Cli.Running;

/// <summary>Plays measurements of a known span into a run: as fast as it can, or in real time where there is a viewer.</summary>
internal static class Playback
{
    /// <summary>In real time, the data may be so many seconds early; and a gap in them is waited out for at most so many.</summary>
    private const double AllowedLead = 0.02, LongestPause = 1;

    /// <param name="stop">Ends the playing early; the run can then be finished as usual.</param>
    public static void Play(ConsoleRun run, IEnumerable<Measurement> source, long startNs, long endNs, CancellationToken stop)
    {
        FusionRun fusion = run.Fusion;
        Precompiler.PrepareForReplay(fusion);
        bool inRealTime = fusion.ViewAddress is not null;
        var elapsed = Stopwatch.StartNew();
        double skipped = 0;
        foreach (Measurement measurement in source)
        {
            double seconds = Nanoseconds.ToSeconds(Math.Clamp(measurement.TimeNs, startNs, endNs) - startNs);
            double lead = inRealTime ? seconds - skipped - elapsed.Elapsed.TotalSeconds : 0;
            skipped += Math.Max(0, lead - LongestPause);
            if (lead > AllowedLead)
            {
                fusion.Flush();
                stop.WaitHandle.WaitOne(TimeSpan.FromSeconds(Math.Min(lead, LongestPause)));
            }

            if (stop.IsCancellationRequested)
            {
                fusion.Report(new("interrupted", Severity.Warning, $"The run was stopped after {seconds:F1} s of data."));
                return;
            }

            fusion.Add(measurement);
            if (run.Progress.IsDue)
            {
                run.Progress.Show($"{seconds:F0} of {Nanoseconds.ToSeconds(endNs - startNs):F0} s: {run.Status}");
            }
        }
    }
}
