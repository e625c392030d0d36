namespace Midpoint.Recordings.Checks;

/// <summary>A logger that converts counts for another range than the chip is set to is off by a power of two.</summary>
internal static class WrongRange
{
    /// <summary>The factors by which readings can then be too large.</summary>
    public static double[] Factors { get; } = [0.125, 0.25, 0.5, 2, 4, 8];

    /// <summary>The factor that a measured ratio is, if any.</summary>
    public static double? Near(double ratio) =>
        Array.Find(Factors, factor => Math.Abs(ratio / factor - 1) < 0.15) is > 0 and var found ? found : null;

    /// <param name="part"><c>gyroscope</c> or <c>accelerometer</c>.</param>
    public static string Advice(string imu, string part, double factor) =>
        $"The logger seems to convert counts for {factor} times the range that the chip is set to. Correct the logger, or use "
        + $"--set {imu}.{part}_matrix={1 / factor},0,0,0,{1 / factor},0,0,0,{1 / factor}";
}
