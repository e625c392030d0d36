using Midpoint.Geometry;
using Midpoint.Optimization;
using Midpoint.Sensors;

namespace Midpoint.Estimation.Aiding.BuiltIn;

/// <summary>
/// A barometer. Its pressure altitude is the height plus an offset that drifts with the weather, and climbs too fast or too slowly
/// where the air is colder or warmer than the standard atmosphere. The offset is a chain of unknowns, joined by a random walk.
/// </summary>
internal sealed class Barometer(SensorContext context) : PointSensor(context)
{
    /// <summary>In metres, in metres per √s, and as a share: 15 K make 5 %.</summary>
    private const double DefaultSigma = 0.5, FirstOffsetSigma = 30, OffsetWalk = 0.025, GainSigma = 0.05;

    private const long OffsetLifetimeNs = 2 * Nanoseconds.PerSecond;

    /// <summary>The offsets that are in the window, oldest first.</summary>
    private readonly List<ParameterBlock> _offsets = [];
    private ParameterBlock? _gain;
    private long _offsetNs;
    private double _firstHeight;

    public override Observables Observes => Observables.Height;

    protected override double LeastInterval => 0.038;

    protected override LearntNoise Noise { get; } =
        new(isFloor: context.Calibration.PositionSigma is not null) { LearnsFromNearMisses = false };

    protected override void Begin()
    {
        _offsets.Clear();
        _gain = null;
    }

    protected override void Recover()
    {
        Marginalize([.. _offsets]);
        _offsets.Clear();
    }

    protected override bool IsUsable(AidingMeasurement measurement) =>
        As<BarometerMeasurement>(measurement).Pressure is > 0 and < double.PositiveInfinity;

    protected override Verdict Fuse(Reading reading)
    {
        double altitude = ((BarometerMeasurement)reading.Measurement).PressureAltitude;
        if (_offsets.Count == 0)
        {
            _gain ??= AddUnknowns([1], [GainSigma]);
            _offsets.Add(AddUnknowns([altitude], [FirstOffsetSigma]));
            (_firstHeight, _offsetNs) = (Predict().Position.Z, reading.TimeNs);
        }
        else if (reading.TimeNs - _offsetNs >= OffsetLifetimeNs)
        {
            ExtendOffsets(reading.TimeNs);
        }

        var factor = Join<BarometerFactor>(_offsets[^1], _gain!);
        factor.Measure(altitude, _firstHeight, (Calibration.PositionSigma ?? DefaultSigma) * factor.Assume(Noise, ..));
        return Offer(factor);
    }

    private void ExtendOffsets(long timeNs)
    {
        var next = new ParameterBlock(_offsets[^1].Values) { UsesFirstEstimate = false };
        AddPrior(new RandomWalkFactor(_offsets[^1], next, OffsetWalk * Math.Sqrt(Nanoseconds.ToSeconds(timeNs - _offsetNs))));
        _offsets.Add(next);
        _offsetNs = timeNs;
        while (_offsets.Count > 2 && !IsInUse(_offsets[0]))
        {
            Marginalize(_offsets[0]);
            _offsets.RemoveAt(0);
        }
    }

    private bool IsInUse(ParameterBlock offset) =>
        Window.Problem.Factors.Any(factor => factor is BarometerFactor && factor.Blocks.Contains(offset));
}

/// <summary>r = gain (z − z₀) + offset − pressure altitude, where z₀ is the height at a first reading.</summary>
internal sealed class BarometerFactor() : ReadingFactor(rows: 1, ownBlocks: 2)
{
    private const int Offset = OwnBlocks, Gain = OwnBlocks + 1;

    private double _altitude, _firstHeight;

    public void Measure(double altitude, double firstHeight, double sigma)
    {
        (_altitude, _firstHeight) = (altitude, firstHeight);
        Whitening!.SetSigmas(sigma);
    }

    protected override Residual Compare(in SensorState sensor, ReadOnlySpan<double[]> values, Jacobians jacobians)
    {
        double climb = sensor.FrameFromSensor.Position.Z - _firstHeight, gain = values[Gain][0];
        if (jacobians.AreWanted)
        {
            (jacobians[Offset, 0, 0], jacobians[Gain, 0, 0]) = (1, climb);
        }

        return Residual.OfPosition(gain * climb + values[Offset][0] - _altitude, Vector3D.UnitZ * gain);
    }
}
