using Midpoint.Geometry;
using Midpoint.Sensors;
using Midpoint.Simulation.Motions;
using Midpoint.Simulation.Sensors;
using static Midpoint.Simulation.FaultShapes;

namespace Midpoint.Simulation;

/// <summary>
/// The aiding sensors that can be simulated. Each is one record in this file, which holds its options, its names, its faults and
/// its measurement model.
/// </summary>
internal static class AidKinds
{
    public static IReadOnlyList<AidKind> All { get; } =
    [
        GnssOptions.Kind, PositionOptions.Kind, PoseOptions.Kind, OdometryOptions.Kind, WheelOptions.Kind, BarometerOptions.Kind,
        MagnetometerOptions.Kind,
    ];
}

/// <summary>A sensor that gives positions in the world frame.</summary>
public record PositionOptions() : AidOptions(5)
{
    /// <summary>The standard deviation of each axis, in metres.</summary>
    public double PositionSigma { get; init; } = 0.1;

    /// <summary>Each displaces the one reading that follows its time.</summary>
    public IReadOnlyList<Jump> Outliers { get; init; } = [];

    internal static AidKind Kind => new(
        ["position"], new PositionOptions(),
        AidFault.Of<PositionOptions>(
            "outage", "gnss, position or pose", (aid, s) => aid with { Outages = HalfWay(s, s.Duration / 4) }),
        AidFault.Of<PositionOptions>(
            "outlier", "gnss, position or pose", (aid, s) => aid with { Outliers = [new(s.Duration / 2, new(40, 30, 0))] }),
        AidFault.Of<PositionOptions>("late-fixes", "gnss, position or pose", (aid, _) => aid with { TimeOffset = -0.2 }),
        AidFault.Of<PositionOptions>("frozen-fixes", "gnss, position or pose", (aid, s) => aid with { Freezes = HalfWay(s, 8) }));

    internal override AidingCalibration Calibrate(NoiseSource noise) =>
        new("position", AidingKind.Position, Pose.Identity) { PositionSigma = PositionSigma };

    internal override IEnumerable<Measurement> Measure(SimulatedAid aid, NoiseSource noise) =>
        Fixes(aid, noise).Select(fix => new PositionMeasurement(fix.TimeNs, aid.Index, fix.Position));

    /// <summary>The sensor's positions, with the white noise that is in each and with the outliers.</summary>
    private protected IEnumerable<(long TimeNs, TrueState Truth, Vector3D Position, Vector3D Noise)> Fixes(
        SimulatedAid aid, NoiseSource noise)
    {
        double previous = double.NegativeInfinity;
        foreach (var (time, timeNs) in aid.Ticks())
        {
            TrueState truth = aid.Trajectory.At(time);
            Pose worldFromSensor = truth.WorldFromBody * aid.Actual.BodyFromSensor;
            Vector3D error = noise.GaussianVector(PositionSigma);
            yield return (timeNs, truth, worldFromSensor.Position + error + Outliers.Between(previous, time), error);
            previous = time;
        }
    }
}

/// <summary>A sensor that gives poses in the world frame, such as motion capture.</summary>
public sealed record PoseOptions : PositionOptions
{
    /// <summary>Motion capture good to 5 mm.</summary>
    public PoseOptions() => PositionSigma = 0.005;

    /// <summary>The standard deviation about each axis, in radians.</summary>
    public double RotationSigma { get; init; } = 0.005;

    internal static new AidKind Kind => new(["pose"], new PoseOptions());

    internal override AidingCalibration Calibrate(NoiseSource noise) =>
        new("pose", AidingKind.Pose, Pose.Identity) { PositionSigma = PositionSigma, RotationSigma = RotationSigma };

    internal override IEnumerable<Measurement> Measure(SimulatedAid aid, NoiseSource noise)
    {
        foreach (var (timeNs, truth, position, _) in Fixes(aid, noise))
        {
            Pose worldFromSensor = truth.WorldFromBody * aid.Actual.BodyFromSensor;
            Rotation attitude = worldFromSensor.Rotation * Rotation.Exp(noise.GaussianVector(RotationSigma));
            yield return new PoseMeasurement(timeNs, aid.Index, new(attitude, position));
        }
    }
}

/// <summary>A GNSS receiver that reports its own standard deviations, which are twice as large in height.</summary>
public sealed record GnssOptions : PositionOptions
{
    /// <summary>A receiver good to half a metre.</summary>
    public GnssOptions() => PositionSigma = 0.5;

    /// <summary>The standard deviation of each axis of its velocity in m/s; null when it gives none.</summary>
    public double? SpeedSigma { get; init; }

    internal static new AidKind Kind =>
        new(["gnss"], new GnssOptions { BodyFromSensor = new(Rotation.Identity, new(-0.6, 0, 0.8)) });

    internal override AidingCalibration Calibrate(NoiseSource noise) =>
        new("gnss", AidingKind.Gnss, Pose.Identity) { SpeedSigma = SpeedSigma };

    internal override IEnumerable<Measurement> Measure(SimulatedAid aid, NoiseSource noise)
    {
        var frame = new LocalTangentFrame(aid.Scenario.Origin);
        foreach (var (timeNs, truth, position, error) in Fixes(aid, noise))
        {
            // Adding the error in height once more doubles it.
            GeodeticPoint place = frame.ToGeodetic(position + Vector3D.UnitZ * error.Z);
            Vector3D velocity = frame.AxesAt(place).TransposeTimes(truth.VelocityOf(aid.Actual.BodyFromSensor.Position));
            yield return new GnssMeasurement(timeNs, aid.Index, place.LatitudeDegrees, place.LongitudeDegrees, place.Altitude)
            {
                Sigma = new Vector3D(1, 1, 2) * PositionSigma,
                Velocity = SpeedSigma is double sigma ? velocity + noise.GaussianVector(sigma) : null,
            };
        }
    }
}

/// <summary>Lidar or other odometry, which starts at its own origin and drifts.</summary>
public sealed record OdometryOptions() : AidOptions(10)
{
    /// <summary>The standard deviation of each axis of one step, in metres.</summary>
    public double PositionSigma { get; init; } = 0.01;

    /// <summary>The standard deviation about each axis of one step, in radians.</summary>
    public double RotationSigma { get; init; } = 0.001;

    /// <summary>Each displaces every reading after its time.</summary>
    public IReadOnlyList<Jump> Jumps { get; init; } = [];

    internal static AidKind Kind => new(
        ["odometry"], new OdometryOptions(),
        AidFault.Of<OdometryOptions>(
            "odometry-jump", "odometry", (aid, s) => aid with { Jumps = [new(s.Duration / 2, new(0, 2, 0))] }));

    internal override AidingCalibration Calibrate(NoiseSource noise) =>
        new("odometry", AidingKind.Odometry, Pose.Identity) { PositionSigma = PositionSigma, RotationSigma = RotationSigma };

    internal override IEnumerable<Measurement> Measure(SimulatedAid aid, NoiseSource noise)
    {
        Pose reading = Pose.Identity;
        (double Time, Pose WorldFromSensor)? previous = null;
        foreach (var (time, timeNs) in aid.Ticks())
        {
            Pose worldFromSensor = aid.Trajectory.WorldFromBody(time) * aid.Actual.BodyFromSensor;
            if (previous is var (previousTime, worldFromPrevious))
            {
                var error = new Pose(
                    Rotation.Exp(noise.GaussianVector(RotationSigma)),
                    noise.GaussianVector(PositionSigma) + Jumps.Between(previousTime, time));
                reading = reading * (worldFromPrevious.Inverse() * worldFromSensor) * error;
            }

            previous = (time, worldFromSensor);
            yield return new OdometryMeasurement(timeNs, aid.Index, reading);
        }
    }
}

/// <summary>A left and a right wheel. They go with <see cref="MotionKind.Car"/>.</summary>
public sealed record WheelOptions() : AidOptions(50)
{
    private const double SlipFactor = 1.3, SlipSpeed = 1, StandingSpeed = 1e-9;

    /// <summary>The standard deviation of one wheel's speed in m/s. A wheel that stands still reads exactly 0.</summary>
    public double SpeedSigma { get; init; } = 0.05;

    /// <summary>The distance between the wheels, in metres.</summary>
    public double TrackWidth { get; init; } = 1.6;

    /// <summary>What the wheels read over the true speed: 1.02 for a radius that is stated 2 % too large.</summary>
    public double Scale { get; init; } = 1;

    /// <summary>When the wheels spin, and read 30 % and 1 m/s too much.</summary>
    public IReadOnlyList<Interval> Slips { get; init; } = [];

    internal static AidKind Kind => new(
        ["wheel"], new WheelOptions(),
        AidFault.Of<WheelOptions>("wheel-scale", "wheel", (aid, _) => aid with { Scale = 1.02 }),
        AidFault.Of<WheelOptions>(
            "wheel-mounting", "wheel", (aid, _) => aid with { MountingError = Misplaced(degrees: 4, metres: 0) }),
        AidFault.Of<WheelOptions>("wheel-slip", "wheel", (aid, s) => aid with { Slips = HalfWay(s, 1) }));

    internal override AidingCalibration Calibrate(NoiseSource noise) =>
        new("wheel", AidingKind.Wheel, Paths.BodyFromAxle) { SpeedSigma = SpeedSigma, TrackWidth = TrackWidth };

    internal override IEnumerable<Measurement> Measure(SimulatedAid aid, NoiseSource noise)
    {
        Pose bodyFromAxle = aid.Actual.BodyFromSensor;
        foreach (var (time, timeNs) in aid.Ticks())
        {
            TrueState truth = aid.Trajectory.At(time);
            Vector3D forward = truth.WorldFromBody.Rotation * bodyFromAxle.Rotation * Vector3D.UnitX;
            double Read(double side)
            {
                double speed = forward.Dot(truth.VelocityOf(bodyFromAxle * new Vector3D(0, side * TrackWidth / 2, 0)));
                speed = Slips.Cover(time) ? SlipFactor * speed + SlipSpeed : speed;
                return Math.Abs(speed) < StandingSpeed ? 0 : speed * Scale + noise.Gaussian(SpeedSigma);
            }

            yield return new WheelMeasurement(timeNs, aid.Index, Read(side: 1), Read(side: -1));
        }
    }
}

/// <summary>A barometer in the standard atmosphere. The weather offsets its pressure altitude, and the offset drifts.</summary>
public sealed record BarometerOptions() : AidOptions(25)
{
    /// <summary>The standard deviation of the white noise of one height, in metres.</summary>
    public double PositionSigma { get; init; } = 0.3;

    /// <summary>The standard deviation, in metres, from which the seed draws the first offset.</summary>
    public double OffsetSigma { get; init; } = 40;

    /// <summary>The random walk of the offset, in m/√s.</summary>
    public double OffsetRandomWalk { get; init; } = 0.02;

    /// <summary>When wind or a door makes it read <see cref="GustHeight"/> too high.</summary>
    public IReadOnlyList<Interval> Gusts { get; init; } = [];

    /// <summary>In metres.</summary>
    public double GustHeight { get; init; } = 5;

    internal static AidKind Kind => new(
        ["baro", "barometer"], new BarometerOptions(),
        AidFault.Of<BarometerOptions>("pressure-gust", "baro", (aid, s) => aid with { Gusts = HalfWay(s, 1) }));

    internal override AidingCalibration Calibrate(NoiseSource noise) =>
        new("baro", AidingKind.Barometer, Pose.Identity) { PositionSigma = PositionSigma };

    internal override IEnumerable<Measurement> Measure(SimulatedAid aid, NoiseSource noise)
    {
        var frame = new LocalTangentFrame(aid.Scenario.Origin);
        double offset = noise.Gaussian(OffsetSigma), previous = 0;
        foreach (var (time, timeNs) in aid.Ticks())
        {
            offset += noise.Gaussian(OffsetRandomWalk * Math.Sqrt(Math.Abs(time - previous)));
            previous = time;
            double altitude = frame.ToGeodetic(aid.Trajectory.WorldFromBody(time) * aid.Actual.BodyFromSensor.Position).Altitude;
            double error = offset + noise.Gaussian(PositionSigma) + (Gusts.Cover(time) ? GustHeight : 0);
            yield return new BarometerMeasurement(timeNs, aid.Index, BarometerMeasurement.PressureAt(altitude + error));
        }
    }
}

/// <summary>A three-axis magnetometer in a uniform field. Fields are in tesla, and angles in radians.</summary>
public sealed record MagnetometerOptions() : AidOptions(50)
{
    private const double Microtesla = 1e-6;

    /// <summary>The standard deviation of each axis of one reading.</summary>
    public double FieldSigma { get; init; } = 0.3 * Microtesla;

    /// <summary>The strength of the Earth's field.</summary>
    public double FieldStrength { get; init; } = 48 * Microtesla;

    /// <summary>The field's dip, or inclination, below the horizontal.</summary>
    public double Dip { get; init; } = double.DegreesToRadians(60);

    /// <summary>The angle from true north to magnetic north, positive towards the east.</summary>
    public double Declination { get; init; } = double.DegreesToRadians(4);

    /// <summary>Whether the rig states <see cref="Declination"/>.</summary>
    public bool IsDeclinationStated { get; init; } = true;

    /// <summary>The vehicle's own field, in the sensor's frame.</summary>
    public Vector3D HardIron { get; init; }

    /// <summary>Whether the rig states <see cref="HardIron"/>.</summary>
    public bool IsHardIronStated { get; init; } = true;

    /// <summary>The standard deviation from which the seed draws each axis of a further hard iron, which is never stated.</summary>
    public double ResidualHardIronSigma { get; init; } = 0.3 * Microtesla;

    /// <summary>When <see cref="DisturbingField"/> comes and goes. It peaks in the middle of each stretch.</summary>
    public IReadOnlyList<Interval> Disturbances { get; init; } = [];

    /// <summary>A disturbance at its peak: east, north and up.</summary>
    public Vector3D DisturbingField { get; init; } = new Vector3D(16, 0, 12) * Microtesla;

    internal static AidKind Kind => new(
        ["mag", "magnetometer"], new MagnetometerOptions(),
        AidFault.Of<MagnetometerOptions>(
            "hard-iron", "mag", (aid, _) => aid with { HardIron = Diagonal * (15 * Microtesla), IsHardIronStated = false }),
        AidFault.Of<MagnetometerOptions>("magnetic-disturbance", "mag", (aid, s) => aid with { Disturbances = HalfWay(s, 5) }),
        AidFault.Of<MagnetometerOptions>(
            "declination", "mag", (aid, _) => aid with { Declination = double.DegreesToRadians(12), IsDeclinationStated = false }));

    internal override AidingCalibration Calibrate(NoiseSource noise) => new("mag", AidingKind.Magnetometer, Pose.Identity)
    {
        FieldSigma = FieldSigma,
        Declination = Declination,
        HardIron = HardIron + noise.GaussianVector(ResidualHardIronSigma),
    };

    internal override AidingCalibration State(AidingCalibration actual) =>
        actual with { Declination = IsDeclinationStated ? Declination : null, HardIron = IsHardIronStated ? HardIron : null };

    internal override IEnumerable<Measurement> Measure(SimulatedAid aid, NoiseSource noise)
    {
        Vector3D earth = FieldStrength
            * new Vector3D(Math.Cos(Dip) * Math.Sin(Declination), Math.Cos(Dip) * Math.Cos(Declination), -Math.Sin(Dip));
        Vector3D hardIron = aid.Actual.HardIron.GetValueOrDefault();
        foreach (var (time, timeNs) in aid.Ticks())
        {
            Rotation worldFromSensor = aid.Trajectory.WorldFromBody(time).Rotation * aid.Actual.BodyFromSensor.Rotation;
            Vector3D field = worldFromSensor.Inverse() * (earth + DisturbingField * DisturbanceAt(time));
            yield return new MagnetometerMeasurement(timeNs, aid.Index, field + hardIron + noise.GaussianVector(FieldSigma));
        }
    }

    /// <summary>A raised cosine over each stretch, from 0 to 1 and back.</summary>
    private double DisturbanceAt(double time) => Disturbances.Where(stretch => stretch.Contains(time))
        .Sum(stretch => (1 - Math.Cos(Math.Tau * (time - stretch.Start) / (stretch.End - stretch.Start))) / 2);
}
