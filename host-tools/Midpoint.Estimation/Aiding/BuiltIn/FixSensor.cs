using Midpoint.Geometry;
using Midpoint.Sensors;

namespace Midpoint.Estimation.Aiding.BuiltIn;

/// <summary>GNSS, positions or poses.</summary>
internal sealed class FixSensor(SensorContext context) : AnchoredSensor(context)
{
    // What is assumed where nothing is stated, in SI units. A receiver's height is twice as uncertain as its position.
    private const double GnssSigma = 1, PositionSigma = 0.3, PoseSigma = 0.02, RotationSigma = 0.02, SpeedSigma = 0.2;

    private readonly LearntNoise _level = PositionNoise(context.Calibration), _height = PositionNoise(context.Calibration);
    private readonly LearntNoise _ownLevel = new(isFloor: true), _ownHeight = new(isFloor: true);
    private readonly LearntNoise _attitude = new(context.Calibration.RotationSigma is not null);
    private readonly LearntNoise _speed = new(context.Calibration.SpeedSigma is not null);
    private bool _hasOwnSigmas;

    public override Observables Observes =>
        Observables.HorizontalPosition | Observables.Height | (Calibration.Kind == AidingKind.Pose ? Observables.Yaw : 0);

    /// <summary>About 25 Hz: the errors of faster readings are far from independent.</summary>
    protected override double LeastInterval => 0.038;

    protected override bool CanFreeze => true;

    protected override LearntNoise Noise => _hasOwnSigmas ? _ownLevel : _level;

    private Vector3D UsualSigma => Calibration.Kind switch
    {
        AidingKind.Gnss => new Vector3D(1, 1, 2) * (Calibration.PositionSigma ?? GnssSigma),
        AidingKind.Pose => new Vector3D(1, 1, 1) * (Calibration.PositionSigma ?? PoseSigma),
        _ => new Vector3D(1, 1, 1) * (Calibration.PositionSigma ?? PositionSigma),
    };

    protected override Fix? Locate(AidingMeasurement measurement) => measurement switch
    {
        GnssMeasurement gnss => ToLocal(gnss),
        PoseMeasurement pose => new Fix(pose.WorldFromSensor.Position, UsualSigma, pose.WorldFromSensor.Rotation),
        _ => new Fix(As<PositionMeasurement>(measurement).Position, UsualSigma),
    };

    protected override Verdict Fuse(Reading reading)
    {
        Fix fix = reading.Fix;
        var position = Join<PositionFactor>();
        double level = position.Assume(Noise, ..2), height = position.Assume(_hasOwnSigmas ? _ownHeight : _height, 2..);
        position.Measure(fix.Position, new Vector3D(fix.Sigma.X * level, fix.Sigma.Y * level, fix.Sigma.Z * height));
        Verdict verdict = Offer(position);
        if (fix.Attitude is { } measured)
        {
            var attitude = Join<AttitudeFactor>();
            attitude.Measure(measured, (Calibration.RotationSigma ?? RotationSigma) * attitude.Assume(_attitude, ..));
            Verdict ofAttitude = Offer(attitude, holds: false);
            verdict = ofAttitude.IsAccepted ? verdict : ofAttitude;
        }

        if (reading.Measurement is GnssMeasurement { Velocity: { IsFinite: true } given } gnss)
        {
            var velocity = Join<VelocityFactor>();
            double sigma = (Calibration.SpeedSigma ?? SpeedSigma) * velocity.Assume(_speed, ..);
            velocity.Measure(Earth!.AxesAt(PlaceOf(gnss)) * given, new Vector3D(sigma, sigma, sigma));
            Offer(velocity, holds: false);
        }

        return verdict;
    }

    /// <summary>A receiver's errors last for many fixes, so its residuals make it seem better than it is.</summary>
    private static LearntNoise PositionNoise(AidingCalibration stated) =>
        new(isFloor: stated.PositionSigma is not null || stated.Kind == AidingKind.Gnss);

    private static GeodeticPoint PlaceOf(GnssMeasurement gnss) => new(gnss.LatitudeDegrees, gnss.LongitudeDegrees, gnss.Altitude);

    /// <summary>In the east-north-up frame at the first fix.</summary>
    private Fix? ToLocal(GnssMeasurement gnss)
    {
        // A receiver without a fix says 0, 0.
        GeodeticPoint place = PlaceOf(gnss);
        if (place is { LatitudeDegrees: 0, LongitudeDegrees: 0 }
            || !double.IsFinite(place.LatitudeDegrees + place.LongitudeDegrees + place.Altitude))
        {
            return null;
        }

        Earth ??= new LocalTangentFrame(place);
        _hasOwnSigmas = gnss.Sigma is { X: > 0, Y: > 0, Z: > 0, IsFinite: true };
        return new Fix(Earth.ToLocal(place), _hasOwnSigmas ? gnss.Sigma!.Value : UsualSigma);
    }
}
