using Midpoint.Estimation.Aiding;
using Midpoint.Estimation.Initialization;
using Midpoint.Estimation.Intake;
using Midpoint.Estimation.Window;
using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Optimization;
using Midpoint.Sensors;

namespace Midpoint.Estimation;

/// <summary>
/// Fuses an IMU with cameras' tracks and aiding sensors in a sliding window. Give it measurements in order of time, from one
/// thread; it raises its events from within <see cref="Add"/> and <see cref="Finish"/>.
/// </summary>
public sealed class Estimator
{
    private readonly Rig _rig;
    private readonly InertialHistory _inertial;
    private readonly EstimatorParts _parts;
    private readonly ClockFollower _clock;
    private long _clockNs = long.MinValue;
    private int _lateFrames;

    /// <summary>An estimator that has seen nothing yet.</summary>
    /// <exception cref="InputException">An option is out of range.</exception>
    public Estimator(Rig rig, EstimatorOptions? options = null)
    {
        _rig = rig;
        _inertial = new InertialHistory(rig.Imu.GyroscopeRange, rig.Imu.AccelerometerRange);
        _parts = new EstimatorParts(rig, _inertial, (options ?? new EstimatorOptions()).Validated());
        _clock = new ClockFollower(Take, Report);
        _parts.Publisher.Estimated += estimate => Estimated?.Invoke(estimate);
        _parts.Publisher.Smoothed += estimate => Smoothed?.Invoke(estimate);
        _parts.Stepper.Solving += window => Solving?.Invoke(window);
        _parts.Supervisor.Reported += Report;
        _parts.Screen.Reported += Report;
        _parts.Supervisor.KeyframeAdded += frame => KeyframeAdded?.Invoke(new KeyframeView(
            _parts.Window.Newest.TimeNs, frame.StampNs, _parts.Window.Newest.WorldFromBody, _parts.Cameras.BodyFromFirst,
            _parts.Map.Describe(frame)));
        foreach (AidingSensor sensor in _parts.Sensors.All)
        {
            sensor.Judged += residual => AidingJudged?.Invoke(residual);
        }
    }

    /// <summary>Each state as it is first known: one for each frame, and ten a second while no frames come.</summary>
    public event Action<Estimate>? Estimated;

    /// <summary>
    /// The same states, in the same order, at their last refinement. They keep the covariance that they first had.
    /// </summary>
    public event Action<Estimate>? Smoothed;

    /// <summary>The latest estimate carried on to each IMU sample or knot as that arrives, for control loops.</summary>
    public event Action<Estimate>? Propagated;

    /// <summary>A frame has become a keyframe.</summary>
    public event Action<KeyframeView>? KeyframeAdded;

    /// <summary>The window has a new state and is about to be solved: the moment to add factors of your own.</summary>
    public event Action<SlidingWindow>? Solving;

    /// <summary>An aiding sensor's reading has been accepted or rejected.</summary>
    public event Action<AidingResidual>? AidingJudged;

    /// <summary>Something is wrong with the data.</summary>
    public event Action<Finding>? Reported;

    /// <summary>While there is no estimate: what is missing, as measured against needed, and what helps. Otherwise null.</summary>
    public string? Waiting =>
        _parts.Supervisor.IsRunning ? null : _inertial.IsEmpty ? "No IMU data has come." : _parts.Starter.Lack;

    /// <summary>How often the window has diverged and started again.</summary>
    public int Resets => _parts.Supervisor.Resets;

    /// <summary>The rig with its calibration as now estimated.</summary>
    public Rig Calibration => _rig with
    {
        Imu = _rig.Imu with { GyroscopeGain = _inertial.Gain.Gyroscope, AccelerometerGain = _inertial.Gain.Accelerometer },
        Cameras = _parts.Cameras.Calibration,
        Aids = [.. Aiding.Select(static aid => aid.Calibration)],
    };

    /// <summary>Each figure of the calibration that is estimated, with its uncertainty.</summary>
    public IReadOnlyList<LearntParameter> Learnt => [.. _parts.Calibration.Learnt, .. _parts.Aids.Learnt];

    /// <summary>What has been made of each aiding sensor, in the order of <see cref="Rig.Aids"/>.</summary>
    public IReadOnlyList<AidingStatus> Aiding => _parts.Aids.Status;

    /// <summary>The IMU's noise as learnt from the residuals.</summary>
    public ImuNoise AdaptedNoise => _parts.Window.Noise;

    /// <summary>How well the newest state fits its measurements.</summary>
    public WindowFit Fit => new(
        _parts.Noise.Scales.Gyroscope, _parts.Noise.Scales.Accelerometer, _parts.Map.Noise.White, _parts.Map.Noise.Drift,
        _parts.Stepper.Tracks.Seen, _parts.Stepper.Tracks.Inliers);

    /// <summary>The last frame's solve.</summary>
    public SolverSummary LastSolve => _parts.Solver.Summary;

    /// <summary>
    /// The place on Earth of a position in the estimates' world frame; null until GNSS has shown where that frame lies.
    /// </summary>
    public GeodeticPoint? ToGeodetic(Vector3D position) => _parts.Aids.ToGeodetic(position);

    /// <summary>
    /// Takes an IMU sample, a board's delta, a camera's tracks or an aiding measurement, and copies what it keeps.
    /// </summary>
    public void Add(Measurement measurement) => _clock.Add(measurement);

    /// <summary>Processes what is still waiting, and raises <see cref="Smoothed"/> for the states left in the window.</summary>
    public void Finish()
    {
        _parts.Scheduler.Drain(_clockNs, isLast: true);
        _parts.Screen.Finish();
        _clock.Finish();
        if (_parts.Supervisor.IsRunning)
        {
            _parts.Publisher.EndWindow(isTrusted: true);
            Report(_rig.Cameras.Count > 0 ? CalibrationFindings.TimeOffset(_parts.Cameras) : null);
            bool hasEvidence = _rig.Cameras.Count + _rig.Aids.Count > 0 && _parts.Noise.HasLearnt;
            Report(hasEvidence ? CalibrationFindings.Noise(_rig.Imu.Noise, AdaptedNoise) : null);

            // What a misfit has bent says nothing of the rig. But a wrong baseline misfits until it has been learnt.
            IEnumerable<Finding> learnt = CalibrationFindings.Learnt(_parts.Cameras, _parts.Gains).Where(finding =>
                !_parts.Misfits.IsMismatched || (finding.Code == "baseline-wrong" && _parts.Misfits.HasSettled));
            foreach (Finding finding in learnt.Concat(_parts.Aids.Findings()))
            {
                Report(finding);
            }
        }

        foreach (Finding finding in _parts.Misfits.Findings())
        {
            Report(finding);
        }

        Report(_lateFrames == 0 ? null : new Finding("frames-dropped", Severity.Warning,
            $"{_lateFrames} frames were left out: they came twice, out of order, or long before the IMU's data for their time."));
    }

    private void Take(Measurement measurement)
    {
        _clockNs = Math.Max(_clockNs, measurement.TimeNs);
        long? inertialNs = _inertial.IsEmpty ? null : _inertial.EndNs;
        switch (measurement)
        {
            case ImuMeasurement imu:
                _inertial.Add(imu.Sample);
                break;
            case DeltaMeasurement delta:
                _inertial.Add(delta.Delta);
                break;
            case TrackMeasurement tracks when (uint)tracks.Camera < (uint)_rig.Cameras.Count:
                _lateFrames += _parts.Frames.Add(tracks, _inertial.EndNs) ? 0 : 1;
                break;
            case AidingMeasurement aid when (uint)aid.Sensor < (uint)_rig.Aids.Count:
                _parts.Aids.Add(aid);
                break;
            default:
                throw new ArgumentException(
                    $"The rig has no sensor for this {measurement.GetType().Name}, or it is an image still to be tracked.");
        }

        if (inertialNs is long sinceNs && _inertial.EndNs - sinceNs > ClockFollower.LongestSilenceNs)
        {
            _parts.Scheduler.SkipSilence(sinceNs);
        }

        _parts.Scheduler.Drain(_clockNs, isLast: false);
        while (Propagated is not null && _parts.Supervisor.IsRunning && _parts.Propagator.TryNext(out BodyState state))
        {
            Propagated(state.Into(_parts.Publisher.Latest));
        }
    }

    private void Report(Finding? finding)
    {
        if (finding is not null)
        {
            Reported?.Invoke(finding);
        }
    }
}
