namespace Midpoint.Fusion.Diagnosis;

/// <summary>
/// How badly a rig fitted some data. Each term is about the logarithm of how many times too large something was, so a sound rig
/// has under 1 in all, and one more is clearly worse.
/// </summary>
/// <param name="Imu">How far the IMU's noise and biases had to grow, and how often the window diverged.</param>
/// <param name="Sensors">The noise and the outliers of the cameras, as one, and of each aid.</param>
/// <param name="Calibration">How far the calibration had to move.</param>
/// <param name="Idleness">How much of the data went unused. That is no evidence of a fault, but no fit either.</param>
internal sealed record Misfit(double Imu, IReadOnlyList<(string Name, double Misfit)> Sensors, double Calibration, double Idleness)
{
    /// <summary>A total that a sound rig seldom has.</summary>
    public const double Suspect = 1;

    /// <summary>A disagreement that is worth a warning even without a cause.</summary>
    public const double Grave = 2.5;

    /// <summary>How far the sensors contradict one another, after all that the estimator has learnt.</summary>
    public double Disagreement => Imu + Sensors.Sum(sensor => sensor.Misfit);

    public double Total => Disagreement + Calibration + Idleness;

    public bool IsSuspect => Total >= Suspect;

    /// <summary>Next to nothing below what is tolerable, and the logarithm of the ratio above it.</summary>
    public static double Of(double value, double tolerable) =>
        double.IsFinite(value) ? Math.Log(1 + Math.Pow(value / tolerable, 4)) / 4 : Grave;
}
