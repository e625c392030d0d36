using System.Diagnostics;
using Midpoint.Geometry;
using Midpoint.Sensors;

namespace Midpoint.Cli.Fusion;

/// <summary>Plays measurements of a known span into a session: as fast as it can, or in real time for someone to watch.</summary>
internal static class Playback
{
    /// <param name="stop">Ends the playing early; the session can then be finished as usual.</param>
    public static void Play(
        Session session, IEnumerable<Measurement> source, long startNs, long endNs, bool inRealTime, CancellationToken stop)
    {
        var elapsed = Stopwatch.StartNew();
        foreach (Measurement measurement in source)
        {
            double seconds = Nanoseconds.ToSeconds(Math.Clamp(measurement.TimeNs, startNs, endNs) - startNs);
            if (inRealTime && seconds - elapsed.Elapsed.TotalSeconds is var early and > 0.02)
            {
                session.Pipeline.Flush();
                stop.WaitHandle.WaitOne(TimeSpan.FromSeconds(Math.Min(early, 1)));
            }

            if (stop.IsCancellationRequested)
            {
                session.Findings.Add(new("interrupted", Severity.Warning, $"The run was stopped after {seconds:F1} s of data."));
                return;
            }

            session.Pipeline.Add(measurement);
            if (session.Progress.IsDue)
            {
                session.Progress.Show($"{seconds:F0} of {Nanoseconds.ToSeconds(endNs - startNs):F0} s: {session.Status}");
            }
        }
    }
}
