using Midpoint.Geometry;

namespace Midpoint.Simulation;

/// <summary>When named faults happen, and which way they point.</summary>
internal static class FaultShapes
{
    /// <summary>A unit vector that favours no axis.</summary>
    public static Vector3D Diagonal { get; } = new Vector3D(1, -1, 1).Normalized();

    public static Interval[] HalfWay(Scenario scenario, double seconds) =>
        [new(scenario.Duration / 2, scenario.Duration / 2 + seconds)];

    public static Pose Misplaced(double degrees, double metres) =>
        new(Rotation.Exp(Diagonal * double.DegreesToRadians(degrees)), Diagonal * metres);
}
