using Midpoint.Estimation;
using Midpoint.Geometry;
using Midpoint.Sensors;

namespace Midpoint.Fusion.Diagnosis;

/// <summary>Listens to an estimator, and scores its fit since the last <see cref="Restart"/>.</summary>
internal sealed class FitMeter
{
    /// <summary>Tolerable: as a ratio, and in pixels, m/s² and rad/s.</summary>
    private const double AidNoiseScale = 2, PixelNoise = 0.8, PixelDrift = 1.2, AccelerometerBias = 0.6, GyroscopeBias = 0.15;

    /// <summary>What it costs to reject everything, to leave a sensor unused, to diverge, and never to hold the pose.</summary>
    private const double AllRejected = 4, Unused = 0.4, Reset = 1, NeverHeld = 6;

    /// <summary>An aid's error counts twice: it is measured against a prediction that the error has already loosened.</summary>
    private const double ErrorWeight = 2;

    /// <summary>In radians: how far wheels may lean. A car that is upside down and reverses fits all else.</summary>
    private const double Lean = 0.8;

    private const long LongestStepNs = Nanoseconds.PerSecond / 2;

    private readonly Rig _rig;
    private readonly Estimator _estimator;

    /// <summary>Tolerable: the scales of the IMU's noise, and the share of time that starting and outages may take.</summary>
    private readonly (double Gyroscope, double Accelerometer, double Idle) _tolerable;

    private readonly (int Count, int Rejected, double LogErrors)[] _aids;
    private (int Poses, long Landmarks, long Inliers, double AccelerometerBias, double GyroscopeBias, long HeldNs) _sums;
    private Estimate? _last;
    private int _earlierResets;

    public FitMeter(Rig rig, Estimator estimator)
    {
        (_rig, _estimator, _aids) = (rig, estimator, new (int, int, double)[rig.Aids.Count]);
        _tolerable = rig.Cameras.Count > 0 ? (4, 4, 0.45) : (6, 8, 0.6);
        estimator.Estimated += Add;
        estimator.AidingJudged += Add;
    }

    public void Restart()
    {
        (_sums, _earlierResets) = (default, _estimator.Resets);
        Array.Clear(_aids);
    }

    /// <param name="elapsedNs">How much data the estimator has been given.</param>
    /// <param name="wholeNs">How much it will have been given in the end.</param>
    public Misfit Read(long elapsedNs, long wholeNs)
    {
        WindowFit fit = _estimator.Fit;
        int poses = Math.Max(_sums.Poses, 1);
        double imu = Misfit.Of(fit.GyroscopeNoiseScale, _tolerable.Gyroscope)
            + Misfit.Of(fit.AccelerometerNoiseScale, _tolerable.Accelerometer)
            + Misfit.Of(_sums.AccelerometerBias / poses, AccelerometerBias) + Misfit.Of(_sums.GyroscopeBias / poses, GyroscopeBias)
            + Reset * (_estimator.Resets - _earlierResets);
        double tracks = Misfit.Of(fit.PixelNoise, PixelNoise) + Misfit.Of(fit.PixelDrift, PixelDrift)
            + AllRejected * (_sums.Landmarks - _sums.Inliers) / Math.Max(_sums.Landmarks, 1);
        IEnumerable<(string, double)> aids = _estimator.Aiding.Zip(_aids, (status, sums) => (status.Calibration.Name,
            Misfit.Of(status.NoiseScale, AidNoiseScale) + Misfit.Of(LeanOf(status.Calibration), Lean)
            + (ErrorWeight * sums.LogErrors + AllRejected * sums.Rejected) / Math.Max(sums.Count, 1)));

        double idle = (double)(elapsedNs - _sums.HeldNs) / wholeNs;
        double idleness = NeverHeld * Math.Max(idle - _tolerable.Idle, 0) / (1 - _tolerable.Idle)
            + (elapsedNs >= wholeNs && _aids.Any(sums => sums.Count == 0) ? Unused : 0);
        return new(imu, [.. _rig.Cameras.Take(1).Select(camera => (camera.Name, tracks)), .. aids],
            CalibrationShift.Of(_rig, _estimator), idleness);
    }

    private double LeanOf(AidingCalibration aid) => aid.Kind == AidingKind.Wheel && _last is { } last
        ? Vector3D.UnitZ.AngleTo(last.WorldFromBody.Rotation * aid.BodyFromSensor.Rotation * Vector3D.UnitZ)
        : 0;

    private void Add(Estimate estimate)
    {
        WindowFit fit = _estimator.Fit;
        _sums.Poses++;
        _sums.Landmarks += fit.Landmarks;
        _sums.Inliers += fit.Inliers;
        _sums.AccelerometerBias += estimate.Bias.Accelerometer.Length;
        _sums.GyroscopeBias += estimate.Bias.Gyroscope.Length;
        _sums.HeldNs += estimate.Health == Health.Tracking ? Math.Min(estimate.TimeNs - _last?.TimeNs ?? 0, LongestStepNs) : 0;
        _last = estimate;
    }

    private void Add(AidingResidual residual)
    {
        const double LargestError = 30;
        ref var sums = ref _aids[residual.Sensor];
        sums.Count++;
        sums.Rejected += residual.IsAccepted ? 0 : 1;
        sums.LogErrors += Math.Log(residual.NormalisedError < LargestError ? Math.Max(residual.NormalisedError, 1) : LargestError);
    }
}
