using Midpoint.Geometry;
using Midpoint.Sensors;
using Midpoint.Simulation;
using static System.FormattableString;

namespace Midpoint.Cli.Tests;

/// <summary>A fault of the simulated rig itself, or settings that describe it wrongly.</summary>
internal sealed record Mistake(string Name, string? Fault, params string[] Settings);

/// <summary>Small simulated rigs, and mistakes for them. Many are of a kind or size that no explanation has.</summary>
internal static class Mistakes
{
    public static CameraOptions Camera { get; } = new() { RateHz = 10, TrackCount = 50 };

    public static Scenario Mono { get; } = new() { Duration = 14, Imu = new() { RateHz = 100 }, Camera = Camera };

    public static Scenario Stereo { get; } = Mono with { Motion = MotionKind.Laps, Camera = Camera with { StereoBaseline = 0.11 } };

    public static Scenario Positions { get; } = Mono with { Duration = 27, Camera = null, Aids = [new PositionOptions()] };

    public static Scenario Car { get; } =
        Positions with { Motion = MotionKind.Car, Aids = [new GnssOptions(), new WheelOptions()] };

    public static Scenario Odometry { get; } = Positions with { Aids = [new OdometryOptions()] };

    /// <summary>Every mistake that applies to a rig, with sizes and axes drawn.</summary>
    public static Mistake[] For(Rig rig, Random draw)
    {
        string[] parts = ["gyroscope", "accelerometer"];
        return
        [
            .. parts.SelectMany(part => new[]
            {
                Set($"imu0.{part}_axes", Pick(draw, "-x,y,z", "x,-y,z", "x,y,-z", "-x,-y,-z")),
                Set($"imu0.{part}_axes", Pick(draw, "y,x,z", "x,z,y", "y,z,x", "-x,-y,z")),
                Set($"imu0.{part}_matrix", Diagonal(Pick(draw, 0.25, 0.5, 0.8, 1.3, 2, 4))),
            }),
            Fault("imu-gap"), Fault("imu-gains"),
            .. rig.Cameras.Take(1).SelectMany(camera => OfCamera(camera, draw)),
            .. rig.Cameras is [var left, var right] ? OfStereo(left, right, draw) : [],
            .. rig.Aids.SelectMany(aid => OfAid(aid, draw)),
        ];
    }

    private static Mistake[] OfCamera(CameraCalibration camera, Random draw)
    {
        var (lens, pose, zoom) = (camera.Intrinsics, camera.BodyFromCamera, Pick(draw, 0.5, 0.75, 1.3, 2));
        double turn = Pick(draw, 0.5, 1, -0.5) * Math.PI;
        return
        [
            Set("cam0.distortion_model", "equidistant"), Set("cam0.distortion_coefficients", "0,0,0,0"),
            Set("cam0.intrinsics", Text(lens.FocalU * zoom, lens.FocalV * zoom, lens.CentreU, lens.CentreV)),
            Set("cam0.intrinsics", Text(lens.FocalU, lens.FocalV, lens.CentreV, lens.CentreU)),
            new("larger image", null, $"cam0.resolution={Text(2 * lens.Width, 2 * lens.Height)}",
                $"cam0.intrinsics={Text(2 * lens.FocalU, 2 * lens.FocalV, 2 * lens.CentreU, 2 * lens.CentreV)}"),
            Mount("cam0", pose with { Position = pose.Position * Pick(draw, 39.4, 100, 1000) }), Mount("cam0", pose.Inverse()),
            Mount("cam0", pose with { Rotation = pose.Rotation * Rotation.Exp(Vector3D.UnitZ * turn) }),
            Set("cam0.clock_shift", Text(Pick(draw, -1, -0.2, 0.06, 0.7, 1, 3))),
            Fault("rough-lens"), Fault("unstated-shutter"), Fault("jitter"), Fault("clock-step"), Fault("own-body"),
        ];
    }

    private static Mistake[] OfStereo(CameraCalibration left, CameraCalibration right, Random draw)
    {
        Vector3D origin = left.BodyFromCamera.Position, baseline = right.BodyFromCamera.Position - origin;
        return
        [
            new("swapped", null, [.. Mount("cam0", right.BodyFromCamera).Settings, .. Mount("cam1", left.BodyFromCamera).Settings]),
            Mount("cam1", right.BodyFromCamera with { Position = origin + baseline * Pick(draw, -1, 0.5, 0.8, 2, 10) }),
        ];
    }

    private static Mistake[] OfAid(AidingCalibration aid, Random draw)
    {
        Mistake late = Set($"{aid.Name}.clock_shift", Text(Pick(draw, -18, -1, -0.3, 0.2, 1, 3, 18)));
        Mistake scaled = Set($"{aid.Name}.scale", Text(Pick(draw, 0.5, 1.5, 3.28, 100)));
        Mistake moved = Mount(aid.Name, aid.BodyFromSensor with { Position = Vector3D.UnitX * Pick(draw, 12.0, 50, 800) });
        return aid.Kind switch
        {
            AidingKind.Gnss => [late, moved],
            AidingKind.Wheel => [late, scaled, Set("wheel0.scale", Pick(draw, "-1", "1,-1", "-1,1", "3.6"))],
            _ => [late, scaled, moved, Set($"{aid.Name}.frame_axes", Pick(draw, "y,x,-z", "x,z,-y", "x,-z,y", "x,-y,-z"))],
        };
    }

    private static Mistake Set(string key, string value) => new($"{key}={value}", null, $"{key}={value}");

    private static Mistake Fault(string name) => new(name, name);

    private static Mistake Mount(string sensor, in Pose pose)
    {
        double[] rows = [0, 0, 0, pose.Position.X, 0, 0, 0, pose.Position.Y, 0, 0, 0, pose.Position.Z];
        pose.Rotation.ToMatrix().Write(rows, 4);
        return Set($"{sensor}.T_imu_sensor", Text(rows));
    }

    private static T Pick<T>(Random draw, params T[] choices) => choices[draw.Next(choices.Length)];

    private static string Diagonal(double gain) => Text(gain, 0, 0, 0, gain, 0, 0, 0, gain);

    private static string Text(params double[] numbers) =>
        string.Join(',', numbers.Select(number => Invariant($"{number:0.######}")));
}
