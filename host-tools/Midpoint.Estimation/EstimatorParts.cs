using Midpoint.Estimation.Aiding.BuiltIn;
using Midpoint.Estimation.Initialization;
using Midpoint.Estimation.Intake;
using Midpoint.Estimation.Odometry;
using Midpoint.Estimation.Screening;
using Midpoint.Estimation.Visual;
using Midpoint.Estimation.Window;
using Midpoint.Geometry.Inertial;
using Midpoint.Sensors;

namespace Midpoint.Estimation;

/// <summary>The one place where the estimator's parts are made, each with the parts and the options that it needs.</summary>
internal sealed class EstimatorParts
{
    public EstimatorParts(Rig rig, InertialHistory inertial, EstimatorOptions options)
    {
        bool hasCamera = rig.Cameras.Count > 0;
        double biasSigma = options.AccelerometerBiasSigma;

        // The states and the IMU.
        Noise = new ImuNoiseLearner(inertial, rig.Imu.Noise, options.AdaptNoise, hasCamera);
        Gains = new ImuGains(rig.Imu, options.EstimateImuGains && hasCamera);
        inertial.Gain = Gains.Value;
        Window = new SlidingWindow(inertial, Noise.Noise, rig.Cameras.Count, options.Gravity, options.NumericJacobians)
        {
            Gains = Gains.Calibration.IsEstimated ? Gains.Calibration.Block : null,
        };

        // The cameras.
        Cameras = new CameraRig(rig.Cameras, new CameraUnknowns(
            options.Extrinsic, options.EstimateTimeOffset, options.EstimateLens, options.EstimateReadout, options.EstimateStereo));
        Frames = new FrameStore(
            [.. Cameras.Lenses.Select(static lens => lens.Model)],
            options.Residual == CameraResidual.Plane ? PlaneResidual.LeastForward : -1);
        var trackNoise = new TrackNoise(options.PixelNoise, options.PixelDrift, options.AdaptNoise);
        int mostStates = Math.Max(options.Keyframes, MotionInitializer.MostStates) + 2;
        Map = new LandmarkMap(Window, Cameras, trackNoise, options.Residual, mostStates);
        Calibration = new SelfCalibration(Window, Gains, Cameras, Map, Frames);
        var visualStandstill = new VisualStandstill(Window, Map, Cameras, Frames);

        // The aiding sensors.
        var recipe =
            new SensorRecipe(rig.Aids, options.AdaptNoise, options.EstimateTimeOffset, options.NoSideslip, options.CustomSensor);
        Sensors = new SensorSet(recipe, Window);
        var standstill = new Standstill(Window, Sensors.Gate, rig.Imu.Noise, isAlone: !Sensors.BoundsDrift);

        // Starting.
        var world = new WorldFrame(Frames, Sensors);
        var mounting = new MountingMonitor(inertial, Cameras);
        var atRest = new RestInitializer(inertial, Cameras, world, options.Gravity);
        var trials = new TrialWindow(Window, rig.Imu.Noise, recipe, biasSigma);
        double unknownGyroscopeBias = Math.Max(options.GyroscopeBiasSigma ?? 0, StartState.UnknownGyroscopeBias);
        var aided = new AidedInitializer(Window, trials, standstill, hasCamera, unknownGyroscopeBias);
        var inMotion = new MotionInitializer(Window, Map, Cameras, Calibration, world, biasSigma);
        Starter = new Starter(Frames, mounting, atRest, aided, inMotion, world, hasCamera);

        // Stepping.
        LandmarkMap? map = hasCamera ? Map : null;
        var health = new HealthMonitor();
        Misfits = new MisfitMonitor(Noise);
        var smoother = new Smoother(Window);
        var keyframes =
            new KeyframePolicy(Window, Map, options.MinKeyframeInterval, options.MaxKeyframeInterval, options.KeyframeParallax);
        GyroscopeBiasGuess? biasGuess = hasCamera || options.GyroscopeBiasSigma is not null ? null : new(Window);
        Aids = new AidingStage(Window, Sensors, standstill, aided, biasGuess, hasCamera, options.Standstill && !hasCamera);
        Solver = new WindowSolver(Window, options.Solver, options.MaxIterations, hasCamera);
        Stepper = new WindowStepper(
            Window, map, visualStandstill, Aids, Noise, Calibration, Solver, keyframes, health, Misfits, biasSigma,
            options.GyroscopeBiasSigma);
        Slider = new WindowSlider(Window, map, Noise, smoother, new WindowShape(options.Keyframes, options.InertialKeyframes));

        // Supervising and publishing.
        Publisher = new Publisher(smoother, new GapFiller(Window), world);
        smoother.Refined += Publisher.PublishRefined;
        var restarts = new RestartPolicy(Window, Slider, Cameras, Calibration, biasSigma);
        Supervisor = new Supervisor(
            Window, Frames, Cameras, Calibration, mounting, Starter, Stepper, Aids, Slider, health, restarts, Publisher);
        Screen = new FrameScreen(Frames, Window, Map, Cameras, options.FitFrameTimes);
        Screen.ClockDoubted += mounting.Doubt;
        Scheduler = new Scheduler(Window, Frames, Screen, Cameras, Aids, Supervisor);
        Propagator = new Propagator(Window);
    }

    public ImuNoiseLearner Noise { get; }

    public ImuGains Gains { get; }

    public SelfCalibration Calibration { get; }

    public SlidingWindow Window { get; }

    public CameraRig Cameras { get; }

    public FrameStore Frames { get; }

    public LandmarkMap Map { get; }

    public SensorSet Sensors { get; }

    public Starter Starter { get; }

    public AidingStage Aids { get; }

    public MisfitMonitor Misfits { get; }

    public WindowSolver Solver { get; }

    public WindowStepper Stepper { get; }

    public WindowSlider Slider { get; }

    public Publisher Publisher { get; }

    public Supervisor Supervisor { get; }

    public FrameScreen Screen { get; }

    public Scheduler Scheduler { get; }

    public Propagator Propagator { get; }
}
