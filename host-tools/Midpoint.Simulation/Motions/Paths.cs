using Midpoint.Geometry;

namespace Midpoint.Simulation.Motions;

/// <summary>The body's pose in the scene.</summary>
/// <param name="travel">The clock of steady progress, which stops at rest.</param>
/// <param name="weave">The clock of all other movement, which also stops while cruising.</param>
internal delegate Pose MotionPath(double travel, double weave);

/// <summary>The path of each kind of motion.</summary>
internal static class Paths
{
    public const double CorridorSpeed = 1;
    public const double CarSpeed = 10;
    private const double LapSeconds = 20;

    private static readonly Vector3D RoomCentre = new(0, 0, 1.7);

    /// <summary>The middle of the car's rear axle.</summary>
    public static Pose BodyFromAxle { get; } = new(Rotation.Identity, new(-1.2, 0, -0.8));

    public static MotionPath Create(MotionKind kind, NoiseSource noise)
    {
        var flight = new Wobble(noise, (new(1.9, 1.4, 0.5), 0.5), (new(0.45, 0.45, 0.25), 1.3), (new(0.05, 0.05, 0.04), 3.1));
        var sway = new Wobble(noise, (new(0.35, 0.35, 0.2), 1.2), (new(0.06, 0.06, 0.05), 3.2));
        var gaze = new Wobble(noise, (new(0.05, 0.08, 1.5), 0.22), (new(0.15, 0.12, 0.3), 1.1), (new(0.04, 0.04, 0.03), 3.3));
        var wrist = new Wobble(noise, (new(0.2, 0.15, 0.3), 2.4), (new(0.02, 0.02, 0.02), 8));
        var nod = new Wobble(noise, (new(0.12, 0.1, 0.25), 1.0), (new(0.03, 0.03, 0.03), 3.3));
        return kind switch
        {
            MotionKind.Flight => (_, t) => new(FromAngles(gaze.At(t)), RoomCentre + flight.At(t)),
            MotionKind.HandHeld => (_, t) =>
                new(FromAngles(gaze.At(t) + wrist.At(t)), RoomCentre + flight.At(t / 3) * 0.7 + sway.At(1.3 * t)),
            MotionKind.Laps => (_, t) => Lap(t, sway.At(t) * 0.6, nod.At(t)),
            MotionKind.Corridor => (travel, t) =>
                new(FromAngles(nod.At(t)), RoomCentre + Vector3D.UnitX * (CorridorSpeed * travel) + sway.At(t)),
            MotionKind.PureRotation => (_, t) => new(FromAngles(gaze.At(t)), RoomCentre),
            MotionKind.FastRotation => (_, t) =>
                new(FromAngles(gaze.At(t) + Vector3D.UnitZ * (0.8 * Math.Sin(2.8 * t))), RoomCentre + flight.At(t)),
            _ => throw new ArgumentOutOfRangeException(nameof(kind)),
        };
    }

    /// <summary>A car points where its rear axle is going, so its path needs the weave as a function of the travel.</summary>
    public static MotionPath Car(NoiseSource noise, PausingClock weaveByTravel)
    {
        var road = new Wobble(noise, (new(9, 32, 0.6), 0.2), (new(1.2, 2.5, 0.15), 0.6));
        var lean = new Wobble(noise, (new(0.02, 0, 0), 0.9));
        Vector3D Axle(double travel) => Vector3D.UnitX * (CarSpeed * travel) + road.At(weaveByTravel.Read(travel));
        Pose axleFromBody = BodyFromAxle.Inverse();
        return (travel, weave) =>
        {
            Vector3D ahead = Axle(travel + 0.005) - Axle(travel - 0.005);
            var angles = new Vector3D(lean.At(weave).X, -Math.Asin(ahead.Z / ahead.Length), Math.Atan2(ahead.Y, ahead.X));
            return new Pose(FromAngles(angles), Axle(travel)) * axleFromBody;
        };
    }

    private static Pose Lap(double time, Vector3D sway, Vector3D nod)
    {
        double angle = Math.Tau * time / LapSeconds;
        var onLap = new Vector3D(2.6 * Math.Cos(angle), 1.8 * Math.Sin(angle), 0);
        return new(FromAngles(nod + Vector3D.UnitZ * (angle + 0.9)), RoomCentre + onLap + sway);
    }

    private static Rotation FromAngles(Vector3D rollPitchYaw) =>
        Rotation.Exp(Vector3D.UnitZ * rollPitchYaw.Z) * Rotation.Exp(Vector3D.UnitY * rollPitchYaw.Y)
        * Rotation.Exp(Vector3D.UnitX * rollPitchYaw.X);
}
