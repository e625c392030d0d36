using Midpoint.Estimation.Aiding;
using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Optimization;
using Midpoint.Sensors;

namespace Midpoint.Estimation;

/// <summary>The life of a running window: add a state, solve, judge, and slide in one of two ways.</summary>
internal sealed class WindowStepper
{
    /// <summary>Of the keyframes older than the newest seven tenths of the window, one in this many is kept.</summary>
    private const int Stride = 5;

    /// <summary>An accelerometer bias of this many of its prior's standard deviations means that the start was wrong.</summary>
    private const double FalseStartSigmas = 6;

    /// <summary>
    /// Fitting the noise of a new frame gains up to about this much, or its number of tracks, however well it was
    /// predicted.
    /// </summary>
    private const int LeastTolerance = 150;

    private readonly EstimatorOptions _options;
    private readonly Solver _solver = new();
    private readonly KeyframePolicy _keyframes;
    private readonly ImuNoiseLearner _noise;
    private readonly VisualStandstill _standstill;
    private readonly bool _hasAbsoluteSensor;
    private SolverOptions _solverOptions;
    private long _learntNs;

    public WindowStepper(Rig rig, InertialHistory inertial, EstimatorOptions options)
    {
        _options = options;
        _hasAbsoluteSensor = rig.Aids.Any(aid => aid.Kind is AidingKind.Gnss or AidingKind.Position or AidingKind.Pose);
        _noise = new ImuNoiseLearner(inertial, rig.Imu.Noise, options.AdaptNoise, rig.Cameras.Count > 0);
        Cameras = new CameraRig(rig.Cameras, options);
        Window = new SlidingWindow(inertial, _noise.Noise, Cameras.Count, options);
        Map = new LandmarkMap(Window, Cameras, options, Math.Max(options.Keyframes, MotionInitializer.MostStates) + 2);
        Aids = new AidingSensors(rig, Window, options);
        Smoother = new Smoother(Window);
        Frames = new FrameStore(Cameras.Lenses, options.Residual);
        _standstill = new VisualStandstill(Window, Map, Cameras, Frames);
        _keyframes = new KeyframePolicy(Window, Map, options);
        _solverOptions = new SolverOptions
        {
            Method = options.Solver,
            InitialDamping = 1e-18, // So little that the covariance, read from the same factorisation, does not feel it.
            MaxIterations = options.MaxIterations * (options.Solver == SolverMethod.LevenbergMarquardt ? 5 : 1),
            AbsoluteTolerance = LeastTolerance,
            EvaluateFinalCost = false,
        };
    }

    public event Action<SlidingWindow>? Solving;

    public SlidingWindow Window { get; }

    public CameraRig Cameras { get; }

    public LandmarkMap Map { get; }

    public FrameStore Frames { get; }

    public Smoother Smoother { get; }

    public HealthMonitor Health { get; } = new();

    public AidingSensors Aids { get; }

    public SolverSummary LastSolve => _solver.Summary;

    public bool CanMeasureYaw => _hasAbsoluteSensor || Window.HasOutsideFactors;

    public bool HasLearntNoise => _noise.HasLearnt;

    /// <summary>Whether a window that has put nothing into its prior yet can only explain its frames by an absurd bias.</summary>
    public bool IsFalseStart => Window.FirstInertial == 0 && Window.States.Count <= _options.Keyframes
        && Window.Newest.Bias.Accelerometer.Length > FalseStartSigmas * _options.AccelerometerBiasSigma;

    /// <summary>
    /// Whether the time offset has moved too far for states to be carried along linearly, while the start of the motion is
    /// still among the remembered frames.
    /// </summary>
    public bool IsMisplaced
    {
        get
        {
            const long MostShiftNs = 15_000_000, YouthNs = 3 * Nanoseconds.PerSecond;
            bool isYoung = false, isShifted = false;
            for (int i = 0; i < Window.States.Count; i++)
            {
                WindowState state = Window.States[i];
                isYoung |= (state.IsStill || state.Serial == 0) && Window.Newest.TimeNs - state.TimeNs < YouthNs;
                isShifted |= !state.IsStill && Math.Abs(Cameras.ToImuTime(state.CameraTimeNs) - state.TimeNs) > MostShiftNs;
            }

            return isYoung && isShifted;
        }
    }

    /// <summary>Brings the IMU's noise up to date with its vibration, whether or not there is a window.</summary>
    public void Listen(long timeNs)
    {
        _noise.Advance(timeNs);
        (Window.Noise, Window.Slip) = (_noise.Noise, Cameras.Count > 0 ? Map.Slip : 0);
    }

    /// <summary>Begins a window with one state, and with that state's frame if it has one.</summary>
    public void Begin(in StartState start, Frame? frame)
    {
        WindowState first = Window.Begin(start.State);
        Window.Problem.Add(start.Anchor(first));
        Window.Problem.Add(start.MotionPrior(first, _options.AccelerometerBiasSigma));
        if (Cameras.Count > 0)
        {
            Map.Begin();
            Map.Observe(frame, isStill: start.VelocitySigma < 0.1);
            Map.StartTracks(frame);
        }

        Adopt();
    }

    /// <summary>Takes over a window that has just been filled.</summary>
    public void Adopt()
    {
        _learntNs = Window.States[0].TimeNs;
        _standstill.Begin();
        Health.Begin(Window.Newest.TimeNs);
        Aids.Begin();
    }

    /// <summary>Adds a later state. One that was no keyframe makes way for it.</summary>
    public void Advance(long timeNs, Frame? frame)
    {
        if (!Window.Newest.IsKeyframe)
        {
            Map.Forget(Window.Newest);
            Window.RemoveNewest();
        }

        Window.Reintegrate(all: false);
        Window.Append(timeNs);
        if (Cameras.Count > 0)
        {
            Map.Observe(frame, _standstill.Apply(frame));
        }
    }

    /// <summary>Solves the window, and decides whether its newest state is a keyframe.</summary>
    public Estimate Solve(Frame? frame)
    {
        WindowState newest = Window.Newest;
        Aids.BeforeSolve();
        Solving?.Invoke(Window);
        bool isFinite = Minimize(frame) && (!LoosenJump() || Minimize(frame));
        var (seen, inliers) = Cameras.Count > 0 ? Map.Review(cut: false) : default;
        BodyState state = newest.Values;
        Health health = Health.Judge(state, isFinite, seen, inliers, Aids.IsHolding);
        Pose pose = _hasAbsoluteSensor
            ? state.WorldFromBody : state.WorldFromBody with { Position = _standstill.Steady(state.WorldFromBody.Position) };
        var estimate = new Estimate(state.TimeNs, pose, state.Velocity, state.Bias, Window.CovarianceOf(newest), health);
        newest.IsKeyframe = Window.States.Count < 2 || _keyframes.IsKeyframe(seen, frame is null ? 0 : frame[0].Length);
        if (newest.IsKeyframe && Cameras.Count > 0)
        {
            // When most tracks miss, the fault is the pose's, and cutting them would only hide it.
            Map.Review(cut: inliers >= seen / 2);
            Map.StartTracks(frame);
        }

        return estimate;
    }

    /// <summary>
    /// After a keyframe, moves the oldest states into the prior. Nothing goes until the window is full, so the first
    /// seconds are solved again and again before their linearisation is frozen.
    /// </summary>
    public void Slide()
    {
        int count = Window.States.Count, leaving = Math.Max(count - _options.Keyframes, 0);
        if (!Window.Newest.IsKeyframe)
        {
            return;
        }

        int firstInertial = Cameras.Count == 0 ? leaving : Math.Min(count - _options.InertialKeyframes, Window.FirstInertial + 3);
        LearnNoise(leaving > 0 ? Math.Max(firstInertial, leaving) : count - Math.Max(_options.InertialKeyframes, 6));
        if (leaving == 0 && Cameras.Count > 0)
        {
            Map.LearnNoise();
        }

        for (; leaving > 0; leaving--, firstInertial--)
        {
            int index = Cameras.Count > 0 ? Leaving(firstInertial) : 0;
            Smoother.Leave(index);
            if (Cameras.Count > 0)
            {
                Map.Slide(index, firstInertial);
            }
            else
            {
                Window.Slide(index, firstInertial, null);
            }
        }
    }

    /// <summary>
    /// The index of the keyframe to marginalise: one that thins the older part of the window, or else the oldest.
    /// So the window spans about twice as many keyframes as it holds, and long tracks stay whole for longer.
    /// </summary>
    private int Leaving(int firstInertial)
    {
        int index = Window.States.Count - 1 - _options.Keyframes * 7 / 10;
        return index > 0 && index < firstInertial && Window.States[index].Serial - Window.States[index - 1].Serial < Stride
            ? index : 0;
    }

    private bool Minimize(Frame? frame)
    {
        int tolerance = Math.Max((frame is null ? 0 : frame[0].Length) / LeastTolerance, 1) * LeastTolerance;
        if (tolerance > _solverOptions.AbsoluteTolerance)
        {
            _solverOptions = _solverOptions with { AbsoluteTolerance = tolerance };
        }

        return _solver.Solve(Window.Problem, _solverOptions).Termination != Termination.NotFinite;
    }

    /// <summary>Loosens the newest IMU factor if it spans a jump. Two in a row are no jump but a wrong velocity.</summary>
    private bool LoosenJump()
    {
        if (Cameras.Count == 0 || Window.States.Count <= 2 || Window.States[^2].Incoming!.JumpVariance > 0)
        {
            return false;
        }

        ImuFactor factor = Window.Newest.Incoming!;
        factor.JumpVariance = ImuFit.Of(factor, Window.Problem.Posterior).JumpVariance;
        if (factor.JumpVariance > 0)
        {
            factor.Integrate(Window.Inertial, Window.Noise, Window.Slip);
        }

        return factor.JumpVariance > 0;
    }

    /// <summary>Learns, once each, from the IMU factors that lead up to the state at an index.</summary>
    private void LearnNoise(int last)
    {
        for (int i = Window.FirstInertial + 1; i <= last; i++)
        {
            if (Window.States[i].TimeNs > _learntNs)
            {
                _learntNs = Window.States[i].TimeNs;
                _noise.Learn(Window.States[i].Incoming!, Window.Problem.Posterior);
            }
        }

        Window.Noise = _noise.Noise;
    }
}
