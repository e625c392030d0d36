using Midpoint.Estimation.Intake;
using Midpoint.Estimation.Visual;
using Midpoint.Estimation.Window;
using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Optimization;
using static System.FormattableString;

namespace Midpoint.Estimation.Initialization;

/// <summary>Why an attempt to start in motion failed.</summary>
/// <param name="Lack">What was measured, what is needed, and what helps.</param>
/// <param name="WasCostly">Whether it got as far as solving, which takes time.</param>
internal sealed record Shortfall(string Lack, bool WasCostly);

/// <summary>
/// Finds a start in the last seconds of a moving rig, in three steps: the camera's path up to scale, with the gyroscope
/// but hardly any accelerometer; a linear fit of scale, gravity and velocity; and the full problem. The result counts only
/// if it fits the tracks and its scale is well determined. The plan is that of Qin, Li and Shen, "VINS-Mono", 2018, section V.
/// </summary>
internal sealed class MotionInitializer(
    SlidingWindow window, LandmarkMap map, CameraRig rig, SelfCalibration calibration, WorldFrame world,
    double accelerometerBiasSigma)
{
    public const int MostStates = 16;

    private const int LeastStates = 6, LeastTracks = 15, MostRegradings = 3;
    private const long SpacingNs = 140_000_000;

    /// <summary>In metres: see <see cref="InertialAlignment.Excitation"/>. With less, solving is not worth the time.</summary>
    private const double LeastExcitation = 0.002;

    /// <summary>The relative standard deviation of the scale that a start may have.</summary>
    private const double ScaleLimit = 0.06;

    /// <summary>In m/s²/√Hz: so much that the accelerometer has no say in the structure.</summary>
    private const double StructureAccelerometerNoise = 10;

    /// <summary>In m/s: the prior on a velocity of which nothing is known.</summary>
    private const double AnySpeed = 30;

    /// <summary>The share by which the fitted gravity may miss the known one.</summary>
    private const double GravityTolerance = 0.2;

    // The way to the right scale is a curved valley, which full steps follow far sooner than tested ones.
    private static readonly SolverOptions Steps =
        new() { Method = SolverMethod.GaussNewton, AbsoluteTolerance = 5, EvaluateFinalCost = false };

    private readonly List<Frame> _frames = [];
    private readonly InertialAlignment _alignment = new();
    private readonly Solver _solver = new();

    private bool IsStereo => _frames[^1].IsComplete && rig.Count > 1;

    /// <summary>
    /// The window is its workspace. On success that holds the solved states, of which the last frame's is the newest.
    /// </summary>
    /// <param name="relaxation">From 1 upwards: how much more error is accepted for having waited long.</param>
    /// <param name="isSuspect">Whether the gyroscope speaks against the rig. The tracks must then fit with no relaxation.</param>
    /// <returns>Null on success.</returns>
    public Shortfall? Solve(IReadOnlyList<Frame> recent, Vector3D gyroscopeBias, double relaxation, bool isSuspect)
    {
        var bias = new ImuBias(default, gyroscopeBias);
        string? lack = SelectFrames(recent) ?? CheckExcitation(bias);
        if (lack is not null)
        {
            return new Shortfall(lack, WasCostly: false);
        }

        ImuNoise noise = window.Noise;
        window.Noise = noise with { AccelerometerNoiseDensity = StructureAccelerometerNoise };
        Factor[] gauge = SolveStructure(bias);
        window.Noise = noise;
        Array.ForEach(gauge, window.Problem.Remove);
        lack = Align() ?? SolveAll(isSuspect ? 1 : relaxation, relaxation);
        if (lack is null)
        {
            return null;
        }

        calibration.Revert();
        return new Shortfall(lack, WasCostly: true);
    }

    // Each step from here on returns what it lacks, or null.
    private string? SelectFrames(IReadOnlyList<Frame> recent)
    {
        _frames.Clear();
        for (int i = recent.Count - 1; i >= 0 && _frames.Count < MostStates && recent[i][0].Length >= LeastTracks; i--)
        {
            if (rig.ToImuTime(recent[i].CameraTimeNs) >= window.Inertial.StartNs
                && (_frames.Count == 0 || _frames[0].CameraTimeNs - recent[i].CameraTimeNs >= SpacingNs))
            {
                _frames.Insert(0, recent[i]);
            }
        }

        return _frames.Count >= LeastStates ? null : recent[^1][0].Length < LeastTracks
            ? $"The camera has {recent[^1][0].Length} tracks, and {LeastTracks} are needed. Point it at a lit, textured scene."
            : $"{_frames.Count} keyframes with tracks and IMU data have come, and {LeastStates} are needed: about a second.";
    }

    private string? CheckExcitation(in ImuBias bias)
    {
        long firstNs = rig.ToImuTime(_frames[0].CameraTimeNs);
        _alignment.Clear();
        foreach (Frame frame in _frames)
        {
            long timeNs = rig.ToImuTime(frame.CameraTimeNs);
            _alignment.Add(
                Nanoseconds.ToSeconds(timeNs - firstNs), window.Inertial.IntegrateMean(firstNs, timeNs, bias).Alpha, default);
        }

        double excitation = _alignment.Excitation();
        return IsStereo || excitation >= LeastExcitation ? null
            : Invariant($"The motion strays {excitation * 1e3:F1} mm from steady acceleration, and {LeastExcitation * 1e3:F0} ")
            + "mm are needed to see the scale. Speed up and slow down, move from side to side, or stand still for "
            + "half a second.";
    }

    /// <returns>The factors that held the gauge.</returns>
    private Factor[] SolveStructure(in ImuBias bias)
    {
        long firstNs = rig.ToImuTime(_frames[0].CameraTimeNs);
        Vector3D up = InertialAlignment.MeanForce(window.Inertial, firstNs, rig.ToImuTime(_frames[^1].CameraTimeNs), bias);
        var start = new StartState(
            new BodyState(firstNs, new Pose(Rotation.Between(up, Vector3D.UnitZ), default), default, bias),
            VelocitySigma: AnySpeed, TiltSigma: 1e-3, GyroscopeBiasSigma: 0.01);
        WindowState first = window.Begin(start.State);
        calibration.Join();
        map.Begin();
        map.TypicalInverseDepth = LandmarkMap.FirstInverseDepth;
        Factor[] gauge = [start.Anchor(first), start.MotionPrior(first, 1e-3)];
        Array.ForEach(gauge, window.Problem.Add);
        foreach (Frame frame in _frames)
        {
            WindowState state = frame == _frames[0] ? first : window.Append(rig.ToImuTime(frame.CameraTimeNs));
            state.Values = new BodyState(state.TimeNs, new Pose(state.WorldFromBody.Rotation, default), default, bias);
            state.IsKeyframe = true;
            map.Observe(frame, isStill: false);
            map.StartTracks(frame);
        }

        // First a scene of one depth, which has a single best path; then real depths; then outliers lose their say.
        calibration.Hold(true);
        foreach (Landmark landmark in map.Landmarks)
        {
            landmark.InverseDepth = IsStereo ? landmark.InverseDepth : landmark.GuessedInverseDepth;
        }

        Iterate(iterations: 1, inflation: 100, guessTrust: IsStereo ? null : 1e6);
        Iterate(iterations: 3, inflation: 10, guessTrust: IsStereo ? null : 1);
        Iterate(iterations: 3, inflation: 1.5, guessTrust: IsStereo ? null : 1);

        // The gyroscope's turns show the lens with no help from the accelerometer. A wrong one would spoil the alignment.
        calibration.FreeLenses();
        Iterate(iterations: 1, inflation: 1.5, guessTrust: IsStereo ? null : 1);
        bool isLensWrong = calibration.Regrade();
        foreach (double inflation in isLensWrong ? (double[])[10, 10, 3, 1.5] : [])
        {
            Iterate(iterations: 2, inflation, guessTrust: IsStereo ? null : 1);
        }

        calibration.Hold(false);
        return gauge;
    }

    private void Iterate(int iterations, double inflation, double? guessTrust = null)
    {
        (map.Noise.Inflation, map.Term.Eliminator.GuessTrust) = (inflation, guessTrust);
        _solver.Solve(window.Problem, Steps with { MaxIterations = iterations });
        (map.Noise.Inflation, map.Term.Eliminator.GuessTrust) = (1, null);
        calibration.Apply();
    }

    /// <summary>Scales the structure, turns it upright, and gives the states their velocities.</summary>
    private string? Align()
    {
        int withDepth = map.Landmarks.Count(landmark => landmark.HasDepth);
        if (withDepth < LeastTracks)
        {
            return $"{withDepth} tracks show parallax, and {LeastTracks} are needed. Move sideways, not only turning, "
                + "or stand still for half a second.";
        }

        BodyState first = window.States[0].Values;
        Vector3D lever = rig.BodyFromFirst.Position;
        _alignment.Clear();
        foreach (WindowState state in window.States)
        {
            Vector3D alpha =
                first.WorldFromBody.Rotation * window.Inertial.IntegrateMean(first.TimeNs, state.TimeNs, first.Bias).Alpha;
            _alignment.Add(Nanoseconds.ToSeconds(state.TimeNs - first.TimeNs), alpha + state.WorldFromBody.Rotation * lever,
                state.WorldFromBody * lever);
        }

        _alignment.Align(window.Gravity, window.Gravity.Z, IsStereo ? 1 : null);
        var (velocity, gravity, scale) = _alignment.Result;
        if (!(scale > 0 && Math.Abs(gravity.Length - window.Gravity.Z) < GravityTolerance * window.Gravity.Z))
        {
            return Invariant($"The camera's path does not fit the accelerometer's (scale {scale:G2}, gravity ")
                + Invariant($"{gravity.Length:F1} m/s²). Move more briskly, and check the accelerometer's unit and axes.");
        }

        Rotation upright = Rotation.Between(gravity, Vector3D.UnitZ);
        Rotation attitude = upright * first.WorldFromBody.Rotation;
        BodyState inertial = first with { WorldFromBody = new Pose(attitude, default), Velocity = upright * velocity };
        foreach (WindowState state in window.States)
        {
            Vector3D position = (state.WorldFromBody * lever) * scale - state.WorldFromBody.Rotation * lever;
            state.Values = inertial.Propagate(window.Inertial, state.TimeNs, Vector3D.UnitZ * gravity.Length) with
            {
                WorldFromBody = new Pose(upright * state.WorldFromBody.Rotation, upright * position),
            };
        }

        MoveLandmarks(new Pose(upright, default), scale);
        return null;
    }

    private void MoveLandmarks(in Pose newFromOld, double scale)
    {
        foreach (Landmark landmark in map.Landmarks)
        {
            (landmark.Origin, landmark.Direction) =
                (newFromOld * (landmark.Origin * scale), newFromOld.Rotation * landmark.Direction);
            landmark.InverseDepth /= scale;
            landmark.GuessedInverseDepth /= scale;
            landmark.GuessSigma /= scale;
        }

        map.TypicalInverseDepth /= scale;
    }

    /// <summary>
    /// Puts the world's origin at the first pose that will be published, or else ties the window to the first pose that an
    /// earlier window published within its span. That may lie between two states, and the IMU covers the difference.
    /// </summary>
    private void FixGauge()
    {
        Estimate? published = world.FirstPublishedFrom(window.States[0].TimeNs);
        WindowState held = window.States.Last(state => state.TimeNs <= (published?.TimeNs ?? long.MaxValue));
        BodyState tied = published?.TimeNs > held.TimeNs
            ? held.Values.Propagate(window.Inertial, published.Value.TimeNs, window.Gravity)
            : held.Values;
        var start = new StartState(
            tied with { WorldFromBody = tied.WorldFromBody with { Position = default } },
            VelocitySigma: AnySpeed, TiltSigma: 1, GyroscopeBiasSigma: 0.05);
        start = world.Place(start, published);
        Pose move = start.State.WorldFromBody * tied.WorldFromBody.Inverse();
        foreach (WindowState state in window.States)
        {
            state.Values = state.Values.Moved(move);
        }

        MoveLandmarks(move, 1);
        window.Problem.Add(start.Anchor(held));
        window.Problem.Add(start.MotionPrior(window.States[0], accelerometerBiasSigma));
    }

    private string? SolveAll(double misfitRelaxation, double scaleRelaxation)
    {
        FixGauge();
        window.Reintegrate(all: true);
        map.RefreshVelocities();
        Iterate(iterations: 2, inflation: 2);
        window.Reintegrate(all: false);
        map.RefreshVelocities();
        Iterate(iterations: 6, inflation: 1);
        for (int round = 0; round < MostRegradings; round++)
        {
            bool isRegraded = calibration.Regrade();
            if (!isRegraded)
            {
                break;
            }

            Iterate(iterations: 3, inflation: 1);
            Iterate(iterations: 6, inflation: 1);
        }

        if (_solver.Summary.Termination != Termination.Converged)
        {
            return "The fit of scale and gravity does not settle. Speed up and slow down, or move from side to side.";
        }

        double[] misfits = [.. map.Landmarks.Where(landmark => landmark.Observations.Length > 2)
            .Select(landmark =>
                landmark.Factorization.Misfit * landmark.NoiseScale / (2 * landmark.Observations.Length - 3)).Order()];
        double pixels = misfits.Length == 0 ? double.NaN : Math.Sqrt(misfits[misfits.Length / 2]) * map.Noise.White;
        double tolerated = 2 * map.Noise.White * misfitRelaxation;
        if (!(pixels < tolerated))
        {
            return Invariant($"The tracks miss the fitted motion by {pixels:F1} pixels, and under {tolerated:F1} is needed. ")
                + "Check the camera's intrinsics, its pose on the body and its time offset.";
        }

        double error = ScaleError(), limit = ScaleLimit * scaleRelaxation;
        return error < limit ? null
            : Invariant($"The scale is known to {error * 100:F0} %, and {limit * 100:F0} % is needed. Speed up and slow down, ")
            + "or move from side to side.";
    }

    /// <summary>The relative standard deviation of the longest distance from the newest state.</summary>
    private double ScaleError()
    {
        Vector3D here = window.Newest.WorldFromBody.Position;
        WindowState farthest = window.States.MaxBy(state => (state.WorldFromBody.Position - here).Length)!;
        Vector3D travel = farthest.WorldFromBody.Position - here;
        const int Second = WindowState.PoseSize;
        Span<double> joint = stackalloc double[2 * Second * 2 * Second];
        window.Problem.Posterior.Covariance([farthest.PoseBlock, window.Newest.PoseBlock], joint);
        Matrix3D relative =
            Covariances.Block(joint, 0, 0) + Covariances.Block(joint, Second, Second) - Covariances.Block(joint, 0, Second) * 2;
        return Math.Sqrt(travel.Dot(relative * travel)) / travel.SquaredLength;
    }
}
