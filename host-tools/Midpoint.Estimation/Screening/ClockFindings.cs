using Midpoint.Geometry;
using Midpoint.Sensors;
using static System.FormattableString;

namespace Midpoint.Estimation.Screening;

/// <summary>The findings about a camera's stamps.</summary>
internal static class ClockFindings
{
    private const string JitterAdvice = "Use the driver's stamps, not the time of arrival, and fix the exposure.";

    /// <param name="elapsedNs">The time from the first frame to the step.</param>
    public static Finding Step(long elapsedNs, long stepNs) => new("clock-jump", Severity.Warning,
        Invariant($"After {Nanoseconds.ToSeconds(elapsedNs):F1} s the camera's stamps stepped {Math.Abs(stepNs) / 1e6:F0} ms ")
        + $"{(stepNs > 0 ? "forward" : "back")} against the IMU's. The step was taken out. Stamp frames with a clock that is "
        + "never set, such as CLOCK_MONOTONIC.");

    public static Finding Jitter(SteadyClock clock) => new("stamps-jitter", Severity.Warning,
        Invariant($"The camera's stamps are late by varying amounts, {clock.MeanDelay / 1e6:F1} ms on average. A steady clock ")
        + Invariant($"of {1e9 / clock.Period:F2} Hz was fitted to them. {JitterAdvice}"));

    public static Finding Jitter(long jitterNs) => new("stamps-jitter", Severity.Warning,
        Invariant($"The camera's stamps jitter by about {jitterNs / 1e6:F1} ms, and its rate is not steady. Each frame was ")
        + $"timed by its motion. {JitterAdvice}");
}
