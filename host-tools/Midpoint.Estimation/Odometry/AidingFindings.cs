using Midpoint.Estimation.Aiding;
using Midpoint.Estimation.Initialization;
using Midpoint.Sensors;
using static System.FormattableString;

namespace Midpoint.Estimation.Odometry;

/// <summary>Puts into words what a run has shown of the aiding sensors.</summary>
internal static class AidingFindings
{
    private const double NotableShare = 0.1, NotableNoise = 3, NotableYawSigma = 0.2;

    /// <summary>In seconds: a time offset worth naming, and one that costs much until it has been learnt.</summary>
    private const double NotableOffset = 0.016, LargeOffset = 0.1;

    /// <summary>In seconds. A shorter freeze does little harm, and may be only coarse coordinates.</summary>
    private const double LongFreeze = 3;

    /// <param name="lackingHeadingSigma">How well the heading is known, if that is not well enough.</param>
    public static IEnumerable<Finding> Of(
        IReadOnlyList<AidingSensor> sensors, bool hasCamera, double? lackingHeadingSigma,
        (double Guessed, double Published) yawSigmas)
    {
        if (!hasCamera && !sensors.Any(static sensor => sensor.BoundsDrift))
        {
            yield return new Finding("imu-only", Severity.Warning,
                "With an IMU alone, roll and pitch hold and yaw drifts slowly, but position drifts by metres within " +
                "seconds of any motion: do not use it. Add a camera, GNSS, wheels or odometry.");
        }

        if (lackingHeadingSigma is double sigma)
        {
            double known = Math.Min(double.RadiansToDegrees(sigma), 180);
            double needed = double.RadiansToDegrees(AidedInitializer.NeededHeadingSigma);
            yield return new Finding("heading-unknown", Severity.Warning,
                Invariant($"The motion showed the heading to {known:F0} degrees, and {needed:F0} are needed, so yaw is a guess. ")
                + "Speed up, slow down or turn.");
        }

        bool restsOnGuess = yawSigmas.Published > Math.Max(NotableYawSigma, 2 * yawSigmas.Guessed);
        if (restsOnGuess && lackingHeadingSigma is null && sensors.Any(static sensor => sensor.BoundsDrift))
        {
            yield return new Finding("heading-drifts", Severity.Warning,
                "Nothing measured the gyroscope's bias about the vertical, so by the end the heading is known only to "
                + Invariant($"{Math.Min(double.RadiansToDegrees(yawSigmas.Published), 180):F0} degrees. Stand still for a second, ")
                + "state the wheels' track_width, or set estimator.gyroscope_bias_sigma for a calibrated gyroscope.");
        }

        foreach (AidingSensor sensor in sensors)
        {
            foreach (Finding finding in Of(sensor))
            {
                yield return finding;
            }
        }
    }

    private static IEnumerable<Finding> Of(AidingSensor sensor)
    {
        (AidingCalibration stated, AidingStatus status) = (sensor.Calibration, sensor.Status);
        int total = status.Accepted + status.Rejected;
        if (total == 0)
        {
            yield return new Finding("aiding-unused", Severity.Warning, $"No reading of {stated.Name} was used. " + (
                sensor is AnchoredSensor && !sensor.Observes.HasFlag(Observables.Yaw)
                    ? "Its frame is tied to the estimate's once the rig has moved well beyond its noise. "
                        + "Check that it did, and the sensor's clock."
                    : "Check its clock."));
            yield break;
        }

        if (status.Rejected > 0)
        {
            bool isNotable = status.Rejected > NotableShare * total;
            yield return new Finding("aiding-rejected", isNotable ? Severity.Warning : Severity.Info,
                $"{status.Rejected} of {total} readings of {stated.Name} were rejected as outliers."
                    + (isNotable ? " Check its T_BS, its clock and its units." : ""));
        }

        if (sensor is AnchoredSensor { Frozen: var (frozen, longest) } && frozen > 0)
        {
            yield return new Finding("fixes-frozen", longest >= LongFreeze ? Severity.Warning : Severity.Info,
                Invariant($"{stated.Name} repeated one fix for up to {longest:F1} s while the rig moved, and {frozen} such fixes ")
                + "were left out. Have its logger write nothing while there is no fix.");
        }

        double correction = sensor.Clock.Correction;
        if (Math.Abs(correction) >= NotableOffset)
        {
            yield return new Finding("time-offset", Math.Abs(correction) >= LargeOffset ? Severity.Warning : Severity.Info,
                Invariant($"The stamps of {stated.Name} are {Math.Abs(correction) * 1e3:F0} ms too ")
                + $"{(correction > 0 ? "early" : "late")} for the IMU's clock. The run corrects that once the motion has shown it; "
                + Invariant($"to be right from the start, set {stated.Name}.time_offset={status.Calibration.TimeOffset:F4}."));
        }

        if (status.NoiseScale > NotableNoise)
        {
            yield return new Finding("noise-implausible", Severity.Info,
                Invariant($"The residuals of {stated.Name} are {status.NoiseScale:F1} times as large as its stated or default ")
                + "noise, and it was weighted accordingly.");
        }

        foreach (Finding finding in sensor.Findings())
        {
            yield return finding;
        }
    }
}
