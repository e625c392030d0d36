using Midpoint.Geometry;
using Midpoint.Recordings;
using Midpoint.Sensors;
using static System.FormattableString;

namespace Midpoint.Fusion.Diagnosis;

/// <summary>The mistakes that are tried on a rig. To have another one named, list it here.</summary>
internal static class Explanations
{
    /// <summary>In metres: a shorter lever arm is not in a smaller unit, and a longer one is not in a larger.</summary>
    private const double ShortestSuspectArm = 0.5;

    /// <summary>In seconds: GPS time and TAI, ahead of UTC.</summary>
    private const double GpsLead = 18, AtomicLead = 37;

    private static readonly string[] Axes = ["x", "y", "z"];

    private static readonly (string Name, double Metres)[] Lengths = [("millimetres", 0.001), ("centimetres", 0.01)];

    /// <summary>Mistakes in the description of the sensors.</summary>
    public static IEnumerable<Explanation> OfCalibration(Rig rig) =>
        [.. Stereo(rig.Cameras), .. Lenses(rig.Cameras), .. Mountings(rig)];

    /// <summary>Mistakes in the IMU's samples.</summary>
    public static IEnumerable<Explanation> OfSamples(Amendment stated)
    {
        string imu = stated.ImuName;
        foreach (string part in (string[])["gyroscope", "accelerometer"])
        {
            IReadOnlyList<string> order = Or(stated.Stated(imu, $"{part}_axes"), Or(stated.Stated(imu, "axes"), Axes));
            foreach (var (mistake, axes) in ((string, string)[])[
                ("x axis is negated", "-x,y,z"), ("y axis is negated", "x,-y,z"), ("z axis is negated", "x,y,-z"),
                ("three axes are negated", "-x,-y,-z"), ("x and y are exchanged", "y,x,z")])
            {
                yield return new("axes-mirrored", imu, $"the {part}'s {mistake}", $"{imu}.{part}_axes={Reorder(order, axes)}")
                {
                    // Against positions alone, a negated accelerometer is exactly a frame with z down.
                    IsRare = axes == "-x,-y,-z",
                };
            }
        }

        double[] matrix = Numbers(stated.Stated(imu, "gyroscope_matrix"), [1, 0, 0, 0, 1, 0, 0, 0, 1]);
        foreach (double factor in (double[])[2, 0.5, 4, 0.25])
        {
            yield return new("gyro-unit", imu,
                Invariant($"the gyroscope reads {factor} times the true rate, as when a logger assumes another range"),
                $"{imu}.gyroscope_matrix={Text(matrix.Select(entry => entry / factor))}");
        }
    }

    /// <summary>Mistakes in the stamps and the values of the other sensors.</summary>
    public static IEnumerable<Explanation> OfReadings(Amendment stated)
    {
        string[] cameras = [.. stated.Rig.Cameras.Select(camera => camera.Name)];
        return
        [
            .. cameras.Length == 0 ? [] : Clocks(stated, cameras, [1]),
            .. stated.Rig.Aids.Where(ShowsMotion).SelectMany(aid =>
                Values(stated, aid).Concat(Clocks(stated, [aid.Name], [0.5, 1, 2, GpsLead, AtomicLead]))),
        ];
    }

    /// <summary>Whether the sensor tells of the path, and not only of height or heading.</summary>
    public static bool ShowsMotion(AidingCalibration aid) => aid.Kind is not (AidingKind.Barometer or AidingKind.Magnetometer);

    private static IEnumerable<Explanation> Clocks(Amendment stated, string[] sensors, double[] sizes) =>
        from size in sizes
        from late in (double[])[size, -size]
        select new Explanation("time-offset", sensors[0],
            Invariant($"its stamps are about {size} s too {(late > 0 ? "late" : "early")}")
            + (size == GpsLead ? ", which is GPS time against UTC" : size == AtomicLead ? ", which is TAI against UTC" : ""),
            [.. sensors.Select(sensor => Invariant($"{sensor}.clock_shift={stated.ClockShift(sensor) - late:R}"))]);

    private static IEnumerable<Explanation> Values(Amendment stated, AidingCalibration aid)
    {
        string name = aid.Name;
        double[] scale = Numbers(stated.Stated(name, "scale"), [1]);
        if (aid.Kind is AidingKind.Position or AidingKind.Pose)
        {
            IReadOnlyList<string> order = Or(stated.Stated(name, "frame_axes"), Axes);
            foreach (var (frame, axes) in ((string, string)[])[("z down, as north-east-down has", "y,x,-z"),
                ("y up", "x,-z,y"), ("y down, as a camera's has", "x,z,-y")])
            {
                yield return new("frame-not-up", name, $"its frame has {frame}", $"{name}.frame_axes={Reorder(order, axes)}");
            }
        }

        (string Mistake, double Left, double Right)[] factors = aid.Kind switch
        {
            AidingKind.Wheel =>
            [
                ("both wheels count backwards", -1, -1), ("the left wheel counts backwards", -1, 1),
                ("the right wheel counts backwards", 1, -1), ("its speeds are in km/h", 1 / 3.6, 1 / 3.6),
                ("its speeds are doubled, as by a diameter taken for a radius", 0.5, 0.5), ("its speeds are halved", 2, 2),
            ],
            AidingKind.Gnss => [],
            _ => [.. Lengths.Append((Name: "feet", Metres: 0.3048))
                .Select(unit => ($"its positions are in {unit.Name}", unit.Metres, unit.Metres))],
        };
        foreach (var (mistake, left, right) in factors)
        {
            double[] both = [scale[0] * left, scale[^1] * right];
            yield return new("distance-mismatch", name, mistake, $"{name}.scale={Text(both.Distinct())}");
        }
    }

    private static IEnumerable<Explanation> Stereo(IReadOnlyList<CameraCalibration> cameras)
    {
        if (cameras is not [var first, var second, ..])
        {
            yield break;
        }

        yield return new("cameras-swapped", first.Name, $"its data and those of {second.Name} are exchanged",
            [.. Become(first, second), .. Become(second, first)]);
        Vector3D origin = first.BodyFromCamera.Position, baseline = second.BodyFromCamera.Position - origin;
        foreach (double factor in (double[])[2, 0.5])
        {
            yield return new("baseline-wrong", second.Name,
                Invariant($"it is about {baseline.Length * factor:F3} m from {first.Name}, not {baseline.Length:F3} m"),
                Mount(second.Name, second.BodyFromCamera with { Position = origin + baseline * factor }));
        }
    }

    /// <summary>The settings that give a camera another's mounting and lens.</summary>
    private static IEnumerable<string> Become(CameraCalibration camera, CameraCalibration other) =>
        Lens(camera.Name, other.Intrinsics).Except(Lens(camera.Name, camera.Intrinsics))
            .Prepend(Mount(camera.Name, other.BodyFromCamera));

    private static IEnumerable<Explanation> Lenses(IReadOnlyList<CameraCalibration> cameras)
    {
        if (cameras is not [{ Intrinsics: var stated } first, ..])
        {
            yield break;
        }

        if (stated.Model != LensModel.Unified && stated.Distortion.Skip(4).All(coefficient => coefficient == 0))
        {
            LensModel other = stated.Model == LensModel.Pinhole ? LensModel.Equidistant : LensModel.Pinhole;
            yield return OfAll("lens-wrong", $"its coefficients are those of the {ModelName(other)} model",
                lens => lens with { Model = other });
        }

        foreach (double factor in (double[])[1.5, 2, 3])
        {
            yield return OfAll("calibration-mismatch", Invariant($"its calibration is for images {factor} times the size"), lens =>
                lens with
                {
                    Width = (int)Math.Ceiling(lens.Width / factor),
                    Height = (int)Math.Ceiling(lens.Height / factor),
                    FocalU = lens.FocalU / factor,
                    FocalV = lens.FocalV / factor,
                    CentreU = lens.CentreU / factor,
                    CentreV = lens.CentreV / factor,
                });
        }

        foreach (double factor in (double[])[2, 0.5])
        {
            yield return OfAll("lens-wrong", Invariant($"its focal length is about {factor} times the stated one"),
                lens => lens with { FocalU = lens.FocalU * factor, FocalV = lens.FocalV * factor });
        }

        Explanation OfAll(string code, string mistake, Func<CameraIntrinsics, CameraIntrinsics> change) =>
            new(code, first.Name, mistake, [.. cameras.SelectMany(camera =>
                Lens(camera.Name, change(camera.Intrinsics)).Except(Lens(camera.Name, camera.Intrinsics)))]);
    }

    private static IEnumerable<Explanation> Mountings(Rig rig)
    {
        // Cameras are calibrated together, and so share their mistakes.
        (string Name, Pose Pose)[][] groups =
        [
            [.. rig.Cameras.Select(camera => (camera.Name, camera.BodyFromCamera))],
            .. rig.Aids.Where(ShowsMotion).Select(aid => new[] { (aid.Name, aid.BodyFromSensor) }),
        ];
        foreach ((string Name, Pose Pose)[] group in groups.Where(group => group.Length > 0))
        {
            bool isLong = group.Any(sensor => sensor.Pose.Position.Length > ShortestSuspectArm);
            foreach (var (unit, metres) in isLong ? Lengths : [])
            {
                yield return new("lever-arm-implausible", group[0].Name, $"its position on the body is in {unit}",
                    [.. group.Select(sensor => Mount(sensor.Name, sensor.Pose with { Position = sensor.Pose.Position * metres }))]);
            }

            if (isLong || group[0].Pose.Rotation.Angle > 0)
            {
                yield return new("extrinsic-inverted", group[0].Name, "its mounting is stated the other way round",
                    [.. group.Select(sensor => Mount(sensor.Name, sensor.Pose.Inverse()))]);
            }
        }
    }

    private static string[] Lens(string camera, CameraIntrinsics lens)
    {
        double[] intrinsics = [lens.FocalU, lens.FocalV, lens.CentreU, lens.CentreV];
        return
        [
            $"{camera}.resolution={Text([lens.Width, lens.Height])}",
            $"{camera}.camera_model={(lens.Model == LensModel.Unified ? "omni" : "pinhole")}",
            $"{camera}.intrinsics={Text(lens.Model == LensModel.Unified ? [lens.Xi, .. intrinsics] : intrinsics)}",
            $"{camera}.distortion_model={ModelName(lens.Model)}",
            $"{camera}.distortion_coefficients={Text(lens.Distortion.DefaultIfEmpty())}",
        ];
    }

    private static string ModelName(LensModel model) => model == LensModel.Equidistant ? "equidistant" : "radial-tangential";

    private static string Mount(string sensor, in Pose pose)
    {
        double[] rows = [0, 0, 0, pose.Position.X, 0, 0, 0, pose.Position.Y, 0, 0, 0, pose.Position.Z];
        pose.Rotation.ToMatrix().Write(rows, 4);
        return $"{sensor}.T_imu_sensor={Text(rows)}";
    }

    /// <summary>The order of axes that has the effect of a stated one and then another.</summary>
    private static string Reorder(IReadOnlyList<string> stated, string then) => string.Join(',', then.Split(',').Select(axis =>
        stated[axis[^1] - 'x'] is var source && source.StartsWith('-') != axis.StartsWith('-')
            ? $"-{source[^1]}"
            : $"{source[^1]}"));

    private static IReadOnlyList<string> Or(IReadOnlyList<string> stated, IReadOnlyList<string> usual) =>
        stated.Count > 0 ? stated : usual;

    private static double[] Numbers(IReadOnlyList<string> stated, double[] usual) => stated.Count == 0 ? usual :
    [
        .. stated.SelectMany(item => item.Split(' ', StringSplitOptions.RemoveEmptyEntries))
            .Select(item => double.Parse(item, System.Globalization.CultureInfo.InvariantCulture)),
    ];

    private static string Text(IEnumerable<double> numbers) =>
        string.Join(',', numbers.Select(number => Invariant($"{Math.Round(number, 6) + 0}")));
}
