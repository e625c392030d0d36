using Midpoint.Geometry;
using Midpoint.Sensors;
using Midpoint.Simulation.Motions;

namespace Midpoint.Simulation.Sensors;

/// <summary>One aiding sensor, with its faults.</summary>
internal sealed class SimulatedAid
{
    private readonly Scenario _scenario;
    private readonly Trajectory _trajectory;
    private readonly AidOptions _options;
    private readonly int _sensor;

    public SimulatedAid(Scenario scenario, int sensor, Trajectory trajectory)
    {
        (_scenario, _sensor, _trajectory) = (scenario, sensor, trajectory);
        _options = scenario.Aids[sensor];
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(_options.RateHz);
        int number = scenario.Aids.Take(sensor).Count(other => other.GetType() == _options.GetType());
        AidingCalibration Named(string name, AidingKind kind, Pose usualMounting) =>
            new($"{name}{number}", kind, _options.BodyFromSensor ?? usualMounting) { RateHz = _options.RateHz };
        Actual = _options switch
        {
            GnssOptions gnss => Named("gnss", AidingKind.Gnss, Pose.Identity) with { SpeedSigma = gnss.SpeedSigma },
            PoseOptions pose => Named("pose", AidingKind.Pose, Pose.Identity)
                with
            { PositionSigma = pose.PositionSigma, RotationSigma = pose.RotationSigma },
            PositionOptions position => Named("position", AidingKind.Position, Pose.Identity)
                with
            { PositionSigma = position.PositionSigma },
            OdometryOptions odometry => Named("odometry", AidingKind.Odometry, Pose.Identity)
                with
            { PositionSigma = odometry.PositionSigma, RotationSigma = odometry.RotationSigma },
            WheelOptions wheels => Named("wheel", AidingKind.Wheel, Paths.BodyFromAxle)
                with
            { SpeedSigma = wheels.SpeedSigma, TrackWidth = wheels.TrackWidth },
            _ => throw new ArgumentException($"{_options.GetType().Name} is not a sensor that can be simulated.", nameof(scenario)),
        };
    }

    public AidingCalibration Actual { get; }

    public AidingCalibration Stated => Actual with { BodyFromSensor = Actual.BodyFromSensor * _options.MountingError };

    public IEnumerable<Measurement> Measurements() => _options switch
    {
        PositionOptions position => Fixes(position),
        OdometryOptions odometry => Odometry(odometry),
        _ => Wheels((WheelOptions)_options),
    };

    private static Vector3D Between(IReadOnlyList<Jump> jumps, double after, double until) =>
        jumps.Where(jump => jump.Time > after && jump.Time <= until).Aggregate(Vector3D.Zero, (sum, jump) => sum + jump.Offset);

    private IEnumerable<(double Time, long TimeNs)> Ticks() =>
        Schedule.Ticks(_scenario, _options.RateHz, _options.Phase, _options.Outages);

    private IEnumerable<Measurement> Fixes(PositionOptions fixes)
    {
        var noise = new NoiseSource(_scenario.Seed, Actual.Name);
        var frame = new LocalTangentFrame(_scenario.Origin);
        double previous = double.NegativeInfinity;
        foreach (var (time, timeNs) in Ticks())
        {
            TrueState truth = _trajectory.At(time);
            Pose worldFromSensor = truth.WorldFromBody * Actual.BodyFromSensor;
            Vector3D error = noise.GaussianVector(fixes.PositionSigma);
            Vector3D position = worldFromSensor.Position + error + Between(fixes.Outliers, previous, time);
            previous = time;
            if (fixes is GnssOptions gnss)
            {
                GeodeticPoint place = frame.ToGeodetic(position + Vector3D.UnitZ * error.Z);
                Vector3D velocity = frame.AxesAt(place).TransposeTimes(truth.VelocityOf(Actual.BodyFromSensor.Position));
                yield return new GnssMeasurement(timeNs, _sensor, place.LatitudeDegrees, place.LongitudeDegrees, place.Altitude)
                {
                    Sigma = new Vector3D(1, 1, 2) * gnss.PositionSigma,
                    Velocity = gnss.SpeedSigma is double sigma ? velocity + noise.GaussianVector(sigma) : null,
                };
            }
            else if (fixes is PoseOptions poses)
            {
                Rotation attitude = worldFromSensor.Rotation * Rotation.Exp(noise.GaussianVector(poses.RotationSigma));
                yield return new PoseMeasurement(timeNs, _sensor, new(attitude, position));
            }
            else
            {
                yield return new PositionMeasurement(timeNs, _sensor, position);
            }
        }
    }

    private IEnumerable<Measurement> Odometry(OdometryOptions odometry)
    {
        var noise = new NoiseSource(_scenario.Seed, Actual.Name);
        Pose reading = Pose.Identity;
        (double Time, Pose WorldFromSensor)? previous = null;
        foreach (var (time, timeNs) in Ticks())
        {
            Pose worldFromSensor = _trajectory.WorldFromBody(time) * Actual.BodyFromSensor;
            if (previous is var (previousTime, worldFromPrevious))
            {
                var error = new Pose(
                    Rotation.Exp(noise.GaussianVector(odometry.RotationSigma)),
                    noise.GaussianVector(odometry.PositionSigma) + Between(odometry.Jumps, previousTime, time));
                reading = reading * (worldFromPrevious.Inverse() * worldFromSensor) * error;
            }

            previous = (time, worldFromSensor);
            yield return new OdometryMeasurement(timeNs, _sensor, reading);
        }
    }

    private IEnumerable<Measurement> Wheels(WheelOptions wheels)
    {
        var noise = new NoiseSource(_scenario.Seed, Actual.Name);
        foreach (var (time, timeNs) in Ticks())
        {
            TrueState truth = _trajectory.At(time);
            Vector3D forward = truth.WorldFromBody.Rotation * Actual.BodyFromSensor.Rotation * Vector3D.UnitX;
            double Read(double side)
            {
                double speed =
                    forward.Dot(truth.VelocityOf(Actual.BodyFromSensor * new Vector3D(0, side * wheels.TrackWidth / 2, 0)));
                speed = wheels.Slips.Cover(time) ? 1.3 * speed + 1 : speed;
                return Math.Abs(speed) < 1e-9 ? 0 : speed * wheels.Scale + noise.Gaussian(wheels.SpeedSigma);
            }

            yield return new WheelMeasurement(timeNs, _sensor, Read(1), Read(-1));
        }
    }
}
