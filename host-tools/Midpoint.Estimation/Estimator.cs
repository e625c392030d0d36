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
    private readonly WindowStepper _stepper;
    private readonly FrameStore _frames;
    private readonly Supervisor _supervisor;
    private readonly Scheduler _scheduler;
    private readonly Propagator _propagator;
    private long _clockNs = long.MinValue;
    private int _lateFrames;

    /// <summary>An estimator that has seen nothing yet.</summary>
    /// <exception cref="InputException">An option is out of range.</exception>
    public Estimator(Rig rig, EstimatorOptions? options = null)
    {
        options = (options ?? new EstimatorOptions()).Validated();
        _rig = rig;
        _inertial = new InertialHistory(rig.Imu.GyroscopeRange, rig.Imu.AccelerometerRange);
        _stepper = new WindowStepper(rig, _inertial, options);
        _frames = _stepper.Frames;
        _supervisor = new Supervisor(_stepper, _frames, options);
        _scheduler = new Scheduler(_stepper, _supervisor);
        _propagator = new Propagator(_stepper.Window);
        _supervisor.Estimated += estimate => Estimated?.Invoke(estimate);
        _supervisor.Smoothed += estimate => Smoothed?.Invoke(estimate);
        _supervisor.Reported += Report;
        _supervisor.KeyframeAdded += frame => KeyframeAdded?.Invoke(new KeyframeView(
            _stepper.Window.Newest.TimeNs, frame.CameraTimeNs, _stepper.Window.Newest.WorldFromBody, _stepper.Cameras.BodyFromFirst,
            _stepper.Map.Describe(frame)));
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
    public event Action<SlidingWindow>? Solving
    {
        add => _stepper.Solving += value;
        remove => _stepper.Solving -= value;
    }

    /// <summary>An aiding sensor's reading has been accepted or rejected.</summary>
    public event Action<AidingResidual>? AidingJudged
    {
        add => _stepper.Aids.Judged += value;
        remove => _stepper.Aids.Judged -= value;
    }

    /// <summary>Something is wrong with the data.</summary>
    public event Action<Finding>? Reported;

    /// <summary>While there is no estimate: what is missing, as measured against needed, and what helps. Otherwise null.</summary>
    public string? Waiting => _supervisor.IsRunning ? null : _inertial.IsEmpty ? "No IMU data has come." : _supervisor.Lack;

    /// <summary>How often the window has diverged and started again.</summary>
    public int Resets => _supervisor.Resets;

    /// <summary>The rig with its calibration as now estimated.</summary>
    public Rig Calibration =>
        _rig with { Cameras = _stepper.Cameras.Calibration, Aids = [.. Aiding.Select(static aid => aid.Calibration)] };

    /// <summary>What has been made of each aiding sensor, in the order of <see cref="Rig.Aids"/>.</summary>
    public IReadOnlyList<AidingStatus> Aiding => _stepper.Aids.Status;

    /// <summary>The IMU's noise as learnt from the residuals.</summary>
    public ImuNoise AdaptedNoise => _stepper.Window.Noise;

    /// <summary>The last frame's solve.</summary>
    public SolverSummary LastSolve => _stepper.LastSolve;

    /// <summary>
    /// The place on Earth of a position in the estimates' world frame; null until GNSS has shown where that frame lies.
    /// </summary>
    public GeodeticPoint? ToGeodetic(Vector3D position) => _stepper.Aids.ToGeodetic(position);

    /// <summary>
    /// Takes an IMU sample, a board's delta, a camera's tracks or an aiding measurement, and copies what it keeps.
    /// </summary>
    public void Add(Measurement measurement)
    {
        _clockNs = Math.Max(_clockNs, measurement.TimeNs);
        switch (measurement)
        {
            case ImuMeasurement imu:
                _inertial.Add(imu.Sample);
                break;
            case DeltaMeasurement delta:
                _inertial.Add(delta.Delta);
                break;
            case TrackMeasurement tracks when (uint)tracks.Camera < (uint)_rig.Cameras.Count:
                _lateFrames += _frames.Add(tracks) ? 0 : 1;
                break;
            case AidingMeasurement aid when (uint)aid.Sensor < (uint)_rig.Aids.Count:
                _stepper.Aids.Add(aid);
                break;
            default:
                throw new ArgumentException(
                    $"The rig has no sensor for this {measurement.GetType().Name}, or it is an image still to be tracked.");
        }

        _scheduler.Drain(_clockNs, isLast: false);
        while (Propagated is not null && _supervisor.IsRunning && _propagator.TryNext(out BodyState state))
        {
            Propagated(state.Into(_supervisor.Latest));
        }
    }

    /// <summary>Processes what is still waiting, and raises <see cref="Smoothed"/> for the states left in the window.</summary>
    public void Finish()
    {
        _scheduler.Drain(_clockNs, isLast: true);
        if (_supervisor.IsRunning)
        {
            _stepper.Smoother.ReleaseAll();
            Report(_rig.Cameras.Count > 0 ? CalibrationFindings.TimeOffset(_stepper.Cameras) : null);
            bool hasEvidence = _rig.Cameras.Count + _rig.Aids.Count > 0 && _stepper.HasLearntNoise;
            Report(hasEvidence ? CalibrationFindings.Noise(_rig.Imu.Noise, AdaptedNoise) : null);
            foreach (Finding finding in _stepper.Aids.Findings())
            {
                Report(finding);
            }
        }

        Report(_lateFrames == 0 ? null : new Finding("frames-dropped", Severity.Warning,
            $"{_lateFrames} frames were left out: they came twice, out of order, or long before the IMU's data for their time."));
    }

    private void Report(Finding? finding)
    {
        if (finding is not null)
        {
            Reported?.Invoke(finding);
        }
    }
}
