using Midpoint.Geometry;

namespace Midpoint.Simulation.Sensors;

/// <summary>When a camera's frames are exposed, how brightly, and how they are stamped.</summary>
internal static class FrameSchedule
{
    // Off the IMU's sample times, as a free-running camera is.
    private const double Phase = 0.0017;

    /// <summary>No stamp is later than so many mean latenesses, nor than this share of a period: frames stay in order.</summary>
    private const double MostMeans = 6, MostPeriods = 0.9;

    /// <summary>In seconds. The light swings slowly, and the camera's control steps up and down on top of that.</summary>
    private const double SwingPeriod = 7, StepPeriod = 3;

    private const double StepShare = 0.2;

    public static IEnumerable<TrueFrame> Frames(Scenario scenario, CameraOptions camera)
    {
        var noise = new NoiseSource(scenario.Seed, "stamps");
        double latest = Math.Min(MostMeans * camera.MeanLateness, MostPeriods / camera.RateHz);
        TrueFrame frame = default;
        foreach (var (index, (time, timeNs)) in Schedule.Ticks(scenario, camera.RateHz, Phase, []).Index())
        {
            double lateness = Math.Min(-camera.MeanLateness * Math.Log(1 - noise.Uniform()), latest);
            double stepped = camera.ClockSteps.Where(step => step.Time <= time).Sum(step => step.Seconds);
            long stampNs = timeNs - Nanoseconds.FromSeconds(camera.TimeOffset) + Nanoseconds.FromSeconds(lateness + stepped);
            bool isRepeat = camera.RepeatEvery is int every && index % every == every - 1;
            frame = isRepeat
                ? frame with { StampNs = stampNs, IsRepeat = true }
                : new(stampNs, timeNs, IsRepeat: false, double.Exp2(camera.ExposureSwing * Swing(time)));
            yield return frame;
        }
    }

    /// <summary>From -1 to 1.</summary>
    private static double Swing(double time) =>
        (1 - StepShare) * Math.Sin(Math.Tau * time / SwingPeriod) + StepShare * Math.Sign(Math.Sin(Math.Tau * time / StepPeriod));
}
