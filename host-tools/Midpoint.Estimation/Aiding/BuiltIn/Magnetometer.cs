using Midpoint.Estimation.Window;
using Midpoint.Geometry;
using Midpoint.Optimization;
using Midpoint.Sensors;
using static System.FormattableString;

namespace Midpoint.Estimation.Aiding.BuiltIn;

/// <summary>
/// A magnetometer reads Rᵀf + h. The Earth's field f in the world and the hard iron h in the sensor are both unknowns, and turning
/// tells them apart. Where the world is a receiver's east, north and up, the declination is a prior on the direction of f; in any
/// other world f may point anywhere, and holds the yaw from drifting. Fields are in microtesla here.
/// </summary>
internal sealed class Magnetometer(SensorContext context) : PointSensor(context)
{
    private const double PerTesla = 1e6, DefaultSigma = 1, EarthSigma = 20;

    /// <summary>How far the hard iron may be from a stated figure, and from zero where none is stated.</summary>
    private const double StatedIronSigma = 1, UnknownIronSigma = 10;

    /// <summary>Likewise the declination, in radians.</summary>
    private const double StatedDeclinationSigma = 0.02, UnknownDeclinationSigma = 0.14;

    /// <summary>A declination that is known this well, in radians, and better than it was stated, has been learnt.</summary>
    private const double LearntSigma = 0.03, LearntShare = 0.7;

    /// <summary>The error of tilt, in radians, with which a window may start. The field's dip makes it one of heading.</summary>
    private const double StartTiltSigma = 0.05;

    /// <summary>A weaker horizontal field is taken to be hidden by hard iron, or too near a pole to steer by.</summary>
    private const double LeastHorizontalField = 10;

    private const int HardIron = MagnetometerFactor.HardIron, Size = 6;

    private ParameterBlock? _fields;

    /// <summary>What is known of the hard iron so far, which a new window starts from.</summary>
    private (Vector3D Value, bool IsKnown) _iron =
        ((context.Calibration.HardIron ?? default) * PerTesla, context.Calibration.HardIron is not null);

    /// <summary>The angle from the world's y to the field, towards x, and its standard deviation.</summary>
    private (double Value, double Sigma) _azimuth = (0, double.PositiveInfinity);

    public override Observables Observes => Observables.Yaw;

    protected internal override AidingStatus Status => base.Status with
    {
        Calibration = base.Status.Calibration with
        {
            HardIron = _iron.IsKnown ? _iron.Value / PerTesla : null,
            Declination = LearntDeclination ?? Calibration.Declination,
        },
        FixedFromWorld = _fields is null ? null : new Pose(Rotation.Exp(Vector3D.UnitZ * TurnToNorth), default),
    };

    /// <summary>A passing disturbance lasts longer than a bad fix.</summary>
    protected internal override double LongestLockOut => 15;

    /// <summary>Soft iron and nearby steel make errors that last, so more readings tell no more.</summary>
    protected override double LeastInterval => 0.095;

    protected override LearntNoise Noise { get; } = new(isFloor: true) { LearnsFromNearMisses = false };

    private double DeclinationSigma => Calibration.Declination is null ? UnknownDeclinationSigma : StatedDeclinationSigma;

    private double IronSigma => _iron.IsKnown ? StatedIronSigma : UnknownIronSigma;

    private AnchoredSensor? Receiver => Context.Peers.OfType<AnchoredSensor>()
        .FirstOrDefault(static sensor => sensor is { Earth: not null, FixedFromWorld: not null });

    private double? LearntDeclination =>
        Receiver is { FixedFromWorld: { } earthFromWorld } && _azimuth.Sigma < Math.Min(LearntSigma, LearntShare * DeclinationSigma)
        ? Math.IEEERemainder(_azimuth.Value - earthFromWorld.Rotation.Yaw, Math.Tau)
        : null;

    private double TurnToNorth => _azimuth.Value - (LearntDeclination ?? Calibration.Declination ?? 0);

    protected internal override Heading? FindNorth(long timeNs, in Rotation worldFromBody)
    {
        Reading? reading = Readings.Count == 0 ? null : Readings[Math.Min(Readings.After(timeNs), Readings.Count - 1)].Value;
        if (reading is null || Math.Abs(reading.TimeNs - timeNs) > RareNs)
        {
            return null;
        }

        Rotation turnSince = Window.Inertial.IntegrateMean(timeNs, reading.TimeNs, default).Rotation;
        Vector3D field = worldFromBody * turnSince * Calibration.BodyFromSensor.Rotation * (FieldOf(reading) - _iron.Value);
        double horizontal = double.Hypot(field.X, field.Y), error = double.Hypot(IronSigma, StartTiltSigma * field.Z);
        return new Heading(
            Math.Atan2(field.X, field.Y) - (Calibration.Declination ?? 0), double.Hypot(error / horizontal, DeclinationSigma));
    }

    protected internal override void Solved()
    {
        if (_fields is null)
        {
            return;
        }

        Span<double> covariance = stackalloc double[Size * Size];
        Covariance(_fields, covariance);
        Vector3D field = Vector3D.Read(_fields.Values), across = Vector3D.UnitZ.Cross(field);
        _azimuth = (Math.Atan2(field.X, field.Y),
            Math.Sqrt(across.Dot(Covariances.Block(covariance, 0, 0) * across)) / across.SquaredLength);

        // A ground vehicle never shows the iron along its vertical, and never needs it.
        Vector3D up = (Window.Newest.WorldFromBody.Rotation * Calibration.BodyFromSensor.Rotation).Inverse() * Vector3D.UnitZ;
        Matrix3D ofIron = Covariances.Block(covariance, HardIron, HardIron);
        if (ofIron.Trace - up.Dot(ofIron * up) < StatedIronSigma * StatedIronSigma)
        {
            _iron = (Vector3D.Read(_fields.Values[HardIron..]), true);
        }
    }

    protected internal override IEnumerable<Finding> Findings()
    {
        string name = Calibration.Name;
        var (x, y, z) = _iron.Value;
        if (!_iron.IsKnown)
        {
            yield return new Finding("hard-iron-unknown", Severity.Warning,
                $"The rig did not turn enough to show the hard iron of {name}, so its north may be tens of degrees off. "
                + "Turn the rig through a full circle, and pass that run's calibration.yaml with --config.");
            yield break;
        }

        string north = LearntDeclination is double declination
            ? Invariant($"The declination is {double.RadiansToDegrees(declination):F1} degrees.")
            : Receiver is { DefinesWorld: true } ? "The motion did not show the declination."
            : Invariant($"{(Calibration.Declination is null ? "Magnetic north" : "North")} is ")
                + Invariant($"{double.RadiansToDegrees(Math.IEEERemainder(TurnToNorth, Math.Tau)):F1} degrees clockwise from y.");
        yield return new Finding("magnetometer-calibration", Severity.Info,
            Invariant($"The hard iron of {name} is ({x:F1}, {y:F1}, {z:F1}) µT. {north}"));
    }

    protected override void Begin() => _fields = null;

    /// <summary>The vehicle's own field has changed for good, as with a new load.</summary>
    protected override void Recover()
    {
        if (_fields is not null)
        {
            Marginalize(_fields);
        }

        (_fields, _iron.IsKnown) = (null, false);
    }

    protected override bool IsUsable(AidingMeasurement measurement) =>
        As<MagnetometerMeasurement>(measurement).Field is { IsFinite: true, SquaredLength: > 0 };

    protected override Verdict Fuse(Reading reading)
    {
        _fields ??= AddFields(Predict().Rotation * (FieldOf(reading) - _iron.Value));
        var factor = Join<MagnetometerFactor>(_fields);
        factor.Measure(FieldOf(reading), (Calibration.FieldSigma * PerTesla ?? DefaultSigma) * factor.Assume(Noise, ..));
        return Offer(factor);
    }

    private static Vector3D FieldOf(Reading reading) => ((MagnetometerMeasurement)reading.Measurement).Field * PerTesla;

    /// <param name="seen">The Earth's field in the world, by the first reading.</param>
    private ParameterBlock AddFields(Vector3D seen)
    {
        Matrix3D spread = Matrix3D.Identity * EarthSigma;
        if (Receiver is { DefinesWorld: true })
        {
            double horizontal = Math.Max(double.Hypot(seen.X, seen.Y), LeastHorizontalField);
            Matrix3D worldFromMagnetic = Rotation.Exp(Vector3D.UnitZ * -(Calibration.Declination ?? 0)).ToMatrix();
            seen = worldFromMagnetic * new Vector3D(0, horizontal, seen.Z);
            spread = worldFromMagnetic * Matrix3D.Diagonal(horizontal * DeclinationSigma, EarthSigma, EarthSigma);
        }

        var (x, y, z) = _iron.Value;
        var block = new ParameterBlock(seen.X, seen.Y, seen.Z, x, y, z) { UsesFirstEstimate = false };
        Matrix3D ofIron = Matrix3D.Identity * (IronSigma * IronSigma);
        AddPrior(new PriorFactor(block, Covariances.Whiten(spread * spread.Transposed(), ofIron)));
        return block;
    }
}

/// <summary>r = Rᵀf + h − measured, on one block that holds f and then h.</summary>
internal sealed class MagnetometerFactor() : ReadingFactor(rows: 3, ownBlocks: 1)
{
    public const int HardIron = 3;

    private Vector3D _measured;

    public void Measure(Vector3D field, double sigma)
    {
        _measured = field;
        Whitening!.SetSigmas(sigma, sigma, sigma);
    }

    protected override Residual Compare(in SensorState sensor, ReadOnlySpan<double[]> values, Jacobians jacobians)
    {
        Matrix3D sensorFromWorld = sensor.FrameFromSensor.Rotation.Inverse().ToMatrix();
        Vector3D earth = Vector3D.Read(values[OwnBlocks]), iron = Vector3D.Read(values[OwnBlocks].AsSpan(HardIron));
        if (jacobians.AreWanted)
        {
            jacobians.Set(OwnBlocks, 0, 0, sensorFromWorld);
            jacobians.Set(OwnBlocks, 0, HardIron, Matrix3D.Identity);
        }

        return new Residual(sensorFromWorld * earth + iron - _measured) { ByAttitude = sensorFromWorld * Matrix3D.Skew(earth) };
    }
}
