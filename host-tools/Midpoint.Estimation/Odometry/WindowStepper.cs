using Midpoint.Estimation.Aiding;
using Midpoint.Geometry.Inertial;
using Midpoint.Optimization;
using Midpoint.Sensors;

namespace Midpoint.Estimation;

/// <summary>The life of a running window: add a state, solve, judge, and slide in one of two ways.</summary>
internal sealed class WindowStepper
{
    private readonly EstimatorOptions _options;
    private readonly SolverOptions _solverOptions;
    private readonly Solver _solver = new();
    private readonly KeyframePolicy _keyframes;
    private readonly ImuNoiseLearner _noise;
    private readonly VisualStandstill _standstill;
    private static readonly int Dense = (int)Tune.Get("DENSE", 14), Stride = (int)Tune.Get("STRIDE", 5);
    private long _learntNs;

    public WindowStepper(Rig rig, InertialHistory inertial, EstimatorOptions options)
    {
        _options = options;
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
            Method = SolverMethod.GaussNewton,
            MaxIterations = options.MaxIterations,

            // Fitting the noise of a new frame gains up to about this much, however well it was predicted.
            AbsoluteTolerance = Tune.Get("TOL", 150),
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
        bool isFinite = Minimize();
        if (isFinite && Cameras.Count > 0 && Window.States.Count > 2 && Window.States[^2].Incoming!.JumpVariance == 0
            && ImuFit.Of(newest.Incoming!, Window.Problem.Posterior).JumpVariance is var slack and > 0)
        {
            if (Tune.Log) { Console.Error.WriteLine($"jump {Math.Sqrt(slack):F4}"); }
            newest.Incoming!.JumpVariance = slack;
            newest.Incoming.Integrate(Window.Inertial, Window.Noise, Window.Slip);
            isFinite = Minimize();
        }

        var (seen, inliers) = Cameras.Count > 0 ? Map.Review(cut: false) : default;
        BodyState state = newest.Values;
        Health health = Health.Judge(state, isFinite, seen, inliers, Aids.IsHolding);
        var estimate = new Estimate(state.TimeNs, state.WorldFromBody, state.Velocity, state.Bias, Window.CovarianceOf(newest), health);
        newest.IsKeyframe = Window.States.Count < 2 || _keyframes.IsKeyframe(seen, frame is null ? 0 : frame[0].Length);
        if (newest.IsKeyframe && Cameras.Count > 0)
        {
            // When most tracks miss, the fault is the pose's, and cutting them would only hide it.
            Map.Review(cut: inliers >= seen / 2);
            Map.StartTracks(frame);
        }

        if (Tune.Log) { var cc = new double[36]; if (Cameras.Count > 0) Window.Problem.Posterior.Covariance([Cameras.ExtrinsicBlock], cc); Console.Error.WriteLine($"{state.TimeNs / 1000000 % 1000000} kf {newest.IsKeyframe} n {Window.States.Count} {inliers}/{seen} it {LastSolve.Iterations.Count} {LastSolve.InitialCost:F0}>{LastSolve.FinalCost:F0} p {state.WorldFromBody.Position * 1000} still {newest.IsStill} v {state.Velocity.Length:F3} ba {state.Bias.Accelerometer:F3} g {_noise.Noise.GyroscopeNoiseDensity:E1} a {_noise.Noise.AccelerometerNoiseDensity:E1} px {Map.Noise.White:F2} {Map.Noise.Drift:F2} rho {Map.TypicalInverseDepth:F2} td {Cameras.TimeOffset * 1e3:F2} {Cameras.BodyFromFirst.Position} s {Math.Sqrt(cc[0]):F4} {Math.Sqrt(cc[7]):F4} {Math.Sqrt(cc[21]):F4} max {Map.Landmarks.Select(l => l.InverseDepth).DefaultIfEmpty().Max():F1}"); }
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
        if (leaving == 0)
        {
            if (Cameras.Count > 0 && Tune.Get("EL", 1) > 0) Map.LearnNoise();
            return;
        }

        for (; leaving > 0; leaving--, firstInertial--)
        {
            int index = Window.States.Count - 1 - Dense;
            index = Cameras.Count > 0 && index > 0 && index <= firstInertial - 1 && Window.States[index].Serial - Window.States[index - 1].Serial < Stride ? index : 0;
            Smoother.Leave(index);
            if (Cameras.Count > 0)
            {
                Map.Slide(index, firstInertial);
            }
            else
            {
                Window.Slide(0, firstInertial, null);
            }
        }
    }

    private bool Minimize() => _solver.Solve(Window.Problem, _solverOptions).Termination != Termination.NotFinite;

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
