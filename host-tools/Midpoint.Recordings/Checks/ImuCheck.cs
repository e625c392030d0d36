using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Recordings.Common;
using Midpoint.Recordings.Streams;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Checks;

/// <summary>What the IMU's data show by themselves: units, columns, gaps, clipping and noise.</summary>
internal sealed class ImuCheck(ImuSurvey survey, SensorSource source, FindingLog log)
{
    private const double Gravity = Units.StandardGravity, Foot = 0.3048, FullScale = 32768;

    /// <summary>How far, as a share, a steady length may be from gravity in some unit.</summary>
    private const double UnitTolerance = 0.2;

    /// <summary>The median specific force of a rig that shakes or manoeuvres.</summary>
    private const double LeastForce = 0.75 * Gravity, MostForce = 1.6 * Gravity;

    /// <summary>Noise densities that no chip has.</summary>
    private const double NoisiestGyroscope = 0.01, NoisiestAccelerometer = 0.15;

    /// <summary>The ratios of stated to measured noise that pass.</summary>
    private const double LeastNoiseRatio = 1.0 / 8, MostNoiseRatio = 6;

    private static readonly int[] Ranges = [2, 4, 8, 16];

    private string Set => $"--set {source.Name}.";

    /// <summary>Returns whether the units and columns are sound.</summary>
    public bool Run(in ImuNoise stated)
    {
        bool isSound = survey.Blocks.Count == 0 || CheckUnits();
        if (survey.Gaps is ( > 0 and var gaps, var seconds, var firstGap))
        {
            log.Add("imu-gap", Severity.Warning, source.Origin,
                $"Samples are missing, or were interpolated by the logger, in {Wording.Count(gaps, "gap")} "
                + $"of {seconds:F3} s in all; the first shows at {Place(firstGap)}. Gaps are bridged with a larger covariance. "
                + "Read the chip's FIFO, or lower the logger's load.");
        }

        if (isSound && survey.Clipped is ( > 0 and var clipped, var firstClipped))
        {
            log.Add("imu-clipping", Severity.Warning, source.Origin,
                $"The IMU is at the end of its range in {Wording.Count(clipped, "reading")}, the first at "
                + $"{Place(firstClipped)}. These are trusted less. Choose a wider range on the chip, or mount it more softly.");
        }

        if (isSound && survey.Noise.Sigmas.Count >= 3)
        {
            CheckAlive();
            CheckNoise(stated);
        }

        return isSound;
    }

    private bool CheckUnits()
    {
        bool? isAccelerometerSound = CheckAccelerometer();
        if (isAccelerometerSound is null)
        {
            return false;
        }

        bool isGyroscopeSound = CheckGyroscopeUnit();
        return isAccelerometerSound.Value && isGyroscopeSound;
    }

    /// <summary>The median length of a sensor's readings, and whether the length is steady, as gravity's is.</summary>
    private (double Length, bool IsSteady) Magnitude(Func<ImuBlock, Vector3D> sensor)
    {
        double[] lengths = [.. survey.Blocks.Select(block => sensor(block).Length)];
        return (lengths.Median(), lengths.Quantile(0.75) - lengths.Quantile(0.25) < 0.25 * lengths.Median());
    }

    /// <summary>
    /// The settings under which a steady length is gravity; empty when it is so already, and null when none fits.
    /// </summary>
    private string? SettingsForGravity((double Length, bool IsSteady) reading, out string unit)
    {
        bool Near(double expected) => reading.IsSteady && Math.Abs(reading.Length / expected - 1) < UnitTolerance;
        int range = Array.Find(Ranges, range => Near(FullScale / range));
        (unit, string? settings) = Near(Gravity) ? ("m/s2", "")
            : Near(1) ? ("g", $"{Set}accelerometer_unit=g")
            : Near(1000) ? ("mg", $"{Set}accelerometer_unit=mg")
            : Near(Gravity / Foot) ? ("ft/s2", $"{Set}accelerometer_unit=ft/s^2")
            : Near(Gravity * Gravity) ? ("m/s2 that were taken for g", $"{Set}accelerometer_unit=m/s2")
            : range > 0 ? ($"raw counts at ±{range} g",
                $"{Set}accelerometer_range={range}g {Set}gyroscope_range=250deg/s (with the gyroscope's own range)")
            : ("", (string?)null);
        return settings;
    }

    /// <summary>Whether the accelerometer is sound; null when the gyroscope's columns cannot be judged either.</summary>
    private bool? CheckAccelerometer()
    {
        var (force, rate) = (Magnitude(block => block.Accelerometer), Magnitude(block => block.Gyroscope));
        string? fix = SettingsForGravity(force, out string unit), swappedFix = SettingsForGravity(rate, out string swappedUnit);
        if (fix == "" || (force.Length is > LeastForce and < MostForce && swappedFix is null))
        {
            return true;
        }

        if (swappedFix is not null && (fix is null || swappedFix == ""))
        {
            string settings = $"{Set}columns={source.SwappedColumns} {swappedFix}".TrimEnd();
            ReportError("columns-swapped",
                $"The gyroscope's columns have a steady length of {rate.Length:G3}, which is gravity in {swappedUnit}, and the "
                + $"accelerometer's have {force.Length:G3}: the two are swapped. Use {settings}");
            return null;
        }

        if (fix is not null)
        {
            ReportError("accel-unit",
                $"The accelerometer reads a steady {force.Length:0.##} where gravity is 9.81 m/s2, which looks "
                + $"like {unit}. Use {fix}");
            return unit.StartsWith("raw", StringComparison.Ordinal) ? null : false;
        }

        if (force.Length < LeastForce && !(force.IsSteady && force.Length > 2))
        {
            ReportError("gravity-missing",
                $"The accelerometer reads about {force.Length:G2} m/s2, so gravity has been taken out, as in a phone's "
                + "\"linear acceleration\". Export the raw accelerometer (\"acceleration with g\", Android's "
                + "TYPE_ACCELEROMETER), which reads 9.81 at rest.");
            return null;
        }

        ReportError("accel-unit",
            $"The accelerometer reads {force.Length:G4} where gravity is 9.81 m/s2: {force.Length / Gravity:G3} times as much. "
            + (WrongRange.Near(force.Length / Gravity) is double factor
                ? WrongRange.Advice(source.Name, "accelerometer", factor)
                : $"Check the logger's scale, or state the unit with {Set}accelerometer_unit=UNIT."));
        return null;
    }

    private bool CheckGyroscopeUnit()
    {
        const double FastestChip = 4000 * Units.Degree;
        double[] rates = [.. survey.Blocks.Select(block => block.Gyroscope.Length)];
        double fast = rates.Quantile(0.98);
        string? evidence = fast > FastestChip ? $"The gyroscope reads up to {fast:G3}, more than any chip measures in rad/s" : null;
        if (evidence is null && rates.Quantile(0.75) > 0.5)
        {
            double stated = GravityWander.Measure(survey.Blocks, Matrix3D.Identity).Raw;

            // A mirrored axis makes gravity wander too, and ignoring the gyroscope is then no worse than trusting it.
            bool noSignHelps = Enumerable.Range(0, 8)
                .All(axes => GravityWander.Measure(survey.Blocks, MirrorCheck.Negating(axes)).Raw > 0.5);
            double inDegrees = noSignHelps ? GravityWander.Measure(survey.Blocks, Matrix3D.Identity * Units.Degree).Raw : stated;
            evidence = inDegrees < stated / 3 || (fast > 20 && inDegrees < stated / 1.5)
                ? $"The gyroscope reads up to {fast:G3}. In rad/s that turns gravity by {Wording.Degrees(stated)} in 2 s, and in "
                    + $"deg/s by {Wording.Degrees(inDegrees)}"
                : null;
            var (wander, factor) = WrongRange.Factors.Where(factor => evidence is not null && factor > 1)
                .Select(factor => (GravityWander.Measure(survey.Blocks, Matrix3D.Identity * (1 / factor)).Raw, factor))
                .DefaultIfEmpty((double.MaxValue, 1)).Min();
            if (wander < 0.9 * inDegrees)
            {
                ReportError("gyro-unit", $"By the gyroscope, gravity turns by {Wording.Degrees(stated)} in 2 s, and by "
                    + $"{Wording.Degrees(wander)} at 1/{factor} of its rates. "
                    + WrongRange.Advice(source.Name, "gyroscope", factor));
                return false;
            }
        }

        // At rest, chips have a twentieth to a fifth as much noise in rad/s as in m/s², and so several times as much in deg/s.
        double rateNoise = survey.Noise.Sigmas.Select(sigma => sigma.Gyroscope).Median();
        double forceNoise = survey.Noise.Sigmas.Select(sigma => sigma.Accelerometer).Median() * Gravity / Magnitude(block =>
            block.Accelerometer).Length;
        if (evidence is null && rateNoise > 0.02 && rateNoise > forceNoise
            && GravityWander.Measure(survey.Blocks, default).Raw < 0.005)
        {
            evidence = $"At rest, the gyroscope's noise is {rateNoise:G2}, far more than any chip has in rad/s";
        }

        if (evidence is not null)
        {
            ReportError("gyro-unit", $"{evidence}. This looks like deg/s: use {Set}gyroscope_unit=deg/s");
        }

        return evidence is null;
    }

    private void CheckAlive()
    {
        if (survey.Blocks.All(block => block.Gyroscope == Vector3D.Zero)
            && survey.Noise.Sigmas.Select(sigma => sigma.Accelerometer).Median() > 1e-3)
        {
            log.Add("imu-frozen", Severity.Warning, source.Name,
                "The gyroscope reads exactly 0 throughout, while the accelerometer has noise. Check that it is on, and logged.");
        }
    }

    private void CheckNoise(in ImuNoise stated)
    {
        double toDensity = Math.Sqrt(survey.Period);
        double gyroscope = survey.Noise.Sigmas.Select(sigma => sigma.Gyroscope).Median() * toDensity;
        double accelerometer = survey.Noise.Sigmas.Select(sigma => sigma.Accelerometer).Median() * toDensity;
        var (gyroscopeRatio, accelerometerRatio) =
            (stated.GyroscopeNoiseDensity / gyroscope, stated.AccelerometerNoiseDensity / accelerometer);
        string figures = $"The noise densities in use are {stated.GyroscopeNoiseDensity:G2} (gyroscope) and "
            + $"{stated.AccelerometerNoiseDensity:G2} (accelerometer); the samples show {gyroscope:G2} and {accelerometer:G2}.";
        string fix = $"{Set}gyroscope_noise_density={gyroscope:G2} {Set}accelerometer_noise_density={accelerometer:G2}";

        // Vibration hides figures that are too large, so those that no chip has need only be larger than the samples show.
        bool beyondAnyChip = (stated.GyroscopeNoiseDensity > NoisiestGyroscope && gyroscopeRatio > 2)
            || (stated.AccelerometerNoiseDensity > NoisiestAccelerometer && accelerometerRatio > 2);
        if ((beyondAnyChip || Math.Max(gyroscopeRatio, accelerometerRatio) > MostNoiseRatio)
            && Math.Min(gyroscope, accelerometer) > 1e-7)
        {
            log.Add("noise-implausible", Severity.Warning, source.Name,
                $"{figures} If those are per-sample standard deviations, divide them by {1 / toDensity:F1}, the root of the "
                + $"rate, or use {fix}");
        }
        else if (Math.Min(gyroscopeRatio, accelerometerRatio) < LeastNoiseRatio)
        {
            log.Add("noise-implausible", Severity.Info, source.Name,
                $"{figures} Bench figures leave out vibration. A run learns the noise "
                + $"from its residuals; as much of vibration averages out, what fits lies between the stated figures and {fix}");
        }
    }

    private string Place(Reading reading) =>
        $"{source.Item} {reading.Line}, {Nanoseconds.ToSeconds(reading.TimeNs - survey.FirstNs):F2} s in";

    private void ReportError(string code, string message)
    {
        log.Add(code, Severity.Error, source.Origin, message);
    }
}
