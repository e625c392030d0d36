using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Optimization;
using static System.FormattableString;

namespace Midpoint.Estimation;

/// <summary>
/// Starts the window from the last seconds of a moving rig, in three steps: the camera's path up to scale, with the gyroscope
/// but hardly any accelerometer; a linear fit of scale, gravity and velocity; and the full problem. The result counts only
/// if it fits the tracks and its scale is well determined.
/// </summary>
internal sealed class MotionInitializer(SlidingWindow window, LandmarkMap map, CameraRig rig, EstimatorOptions options)
{
    public const int MostStates = 16;

    private const int LeastStates = 6, LeastTracks = 15;
    private const long SpacingNs = 140_000_000;

    /// <summary>In metres: see <see cref="InertialAlignment.Excitation"/>. With less, solving is not worth the time.</summary>
    private const double LeastExcitation = 0.002;

    /// <summary>The relative standard deviation of the scale that a start may have.</summary>
    private const double ScaleLimit = 0.06;

    /// <summary>In m/s²/√Hz: so much that the accelerometer has no say in the structure.</summary>
    private const double DeafAccelerometer = 10;

    // The way to the right scale is a curved valley, which full steps follow far sooner than tested ones.
    private static readonly SolverOptions Steps =
        new() { Method = SolverMethod.GaussNewton, AbsoluteTolerance = 5, EvaluateFinalCost = false };

    private readonly List<Frame> _frames = [];
    private readonly InertialAlignment _alignment = new();
    private readonly Solver _solver = new();

    /// <summary>What the last attempt lacked.</summary>
    public string Lack { get; private set; } = "";

    /// <summary>Whether the last attempt got as far as solving, which takes time.</summary>
    public bool WasCostly { get; private set; }

    private bool IsStereo => _frames[^1].IsComplete && rig.Count > 1;

    /// <summary>On success the window holds the solved states, and the last frame's is the newest.</summary>
    /// <param name="patience">From 1 upwards: how much more scale error is accepted for having waited long.</param>
    public bool TryStart(IReadOnlyList<Frame> recent, Vector3D gyroscopeBias, double patience)
    {
        var bias = new ImuBias(default, gyroscopeBias);
        WasCostly = Select(recent) && IsExcited(bias);
        if (!WasCostly)
        {
            return false;
        }

        ImuNoise noise = window.Noise;
        window.Noise = noise with { AccelerometerNoiseDensity = DeafAccelerometer };
        Factor[] gauge = SolveStructure(bias);
        window.Noise = noise;
        Array.ForEach(gauge, window.Problem.Remove);
        if (Align() && SolveAll(patience))
        {
            return true;
        }

        rig.Revert();
        return false;
    }

    private bool Fail(string lack)
    {
        Lack = lack;
        return false;
    }

    private bool Select(IReadOnlyList<Frame> recent)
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

        return _frames.Count >= LeastStates || Fail(recent[^1][0].Length < LeastTracks
            ? $"The camera has {recent[^1][0].Length} tracks, and {LeastTracks} are needed. Point it at a lit, textured scene."
            : $"{_frames.Count} keyframes with tracks and IMU data have come, and {LeastStates} are needed: about a second.");
    }

    private bool IsExcited(in ImuBias bias)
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
        return IsStereo || excitation >= LeastExcitation || Fail(
            Invariant($"The motion strays {excitation * 1e3:F1} mm from steady acceleration, and {LeastExcitation * 1e3:F0} ")
            + "mm are needed to see the scale. Speed up and slow down, move from side to side, or stand still for "
            + "half a second.");
    }

    /// <returns>The factors that held the gauge.</returns>
    private Factor[] SolveStructure(in ImuBias bias)
    {
        long firstNs = rig.ToImuTime(_frames[0].CameraTimeNs);
        Vector3D up = InertialAlignment.MeanForce(window.Inertial, firstNs, rig.ToImuTime(_frames[^1].CameraTimeNs), bias);
        var start = new StartState(
            new BodyState(firstNs, new Pose(Rotation.Between(up, Vector3D.UnitZ), default), default, bias),
            VelocitySigma: 30, TiltSigma: 1e-3, GyroscopeBiasSigma: 0.01);
        WindowState first = window.Begin(start.State);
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
        rig.Hold(true);
        foreach (Landmark landmark in map.Landmarks)
        {
            landmark.InverseDepth = IsStereo ? landmark.InverseDepth : landmark.GuessedInverseDepth;
        }

        Solve(iterations: 1, inflation: 100, guessTrust: IsStereo ? null : 1e6);
        Solve(iterations: 3, inflation: 10, guessTrust: IsStereo ? null : 1);
        Solve(iterations: 3, inflation: 1.5, guessTrust: IsStereo ? null : 1);
        rig.Hold(false);
        return gauge;
    }

    private void Solve(int iterations, double inflation, double? guessTrust = null)
    {
        (map.Noise.Inflation, map.Term.Eliminator.GuessTrust) = (inflation, guessTrust);
        _solver.Solve(window.Problem, Steps with { MaxIterations = iterations });
        (map.Noise.Inflation, map.Term.Eliminator.GuessTrust) = (1, null);
    }

    /// <summary>Scales the structure, turns it upright, and gives the states their velocities.</summary>
    private bool Align()
    {
        int withDepth = map.Landmarks.Count(landmark => landmark.HasDepth);
        if (withDepth < LeastTracks)
        {
            return Fail(
                $"{withDepth} tracks show parallax, and {LeastTracks} are needed. Move sideways, not only turning, "
                + "or stand still for half a second.");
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

        _alignment.Align(window.Gravity, options.Gravity, IsStereo ? 1 : null);
        var (velocity, gravity, scale) = _alignment.Result;
        if (!(scale > 0 && Math.Abs(gravity.Length - options.Gravity) < 0.2 * options.Gravity))
        {
            return Fail(
                Invariant($"The camera's path does not fit the accelerometer's (scale {scale:G2}, gravity ")
                + Invariant($"{gravity.Length:F1} m/s²). Move more briskly, and check the accelerometer's unit and axes."));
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
        return true;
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
    /// Puts the world's origin at the first pose that will be published, or else ties the window to the pose that an
    /// earlier window published for one of its frames.
    /// </summary>
    private void FixGauge()
    {
        int published = _frames.FindIndex(frame => frame.Published is not null);
        WindowState held = published < 0 ? window.Newest : window.States[published];
        var start = new StartState(
            held.Values with { WorldFromBody = held.WorldFromBody with { Position = default } },
            VelocitySigma: 30, TiltSigma: 1, GyroscopeBiasSigma: 0.05);
        start = published < 0 ? start : start.TiedTo(_frames[published].Published!.Value);
        Pose move = start.State.WorldFromBody * held.WorldFromBody.Inverse();
        foreach (WindowState state in window.States)
        {
            state.Values = state.Values.Moved(move);
        }

        MoveLandmarks(move, 1);
        window.Problem.Add(start.Anchor(held));
        window.Problem.Add(start.MotionPrior(window.States[0], options.AccelerometerBiasSigma));
    }

    private bool SolveAll(double patience)
    {
        FixGauge();
        window.Reintegrate(all: true);
        map.RefreshVelocities();
        Solve(iterations: 2, inflation: 2);
        window.Reintegrate(all: false);
        map.RefreshVelocities();
        Solve(iterations: 6, inflation: 1);
        if (_solver.Summary.Termination != Termination.Converged)
        {
            return Fail("The fit of scale and gravity does not settle. Speed up and slow down, or move from side to side.");
        }

        double[] misfits = [.. map.Landmarks.Where(landmark => landmark.Observations.Length > 2)
            .Select(landmark =>
                landmark.Factorization.Misfit * landmark.NoiseScale / (2 * landmark.Observations.Length - 3)).Order()];
        double pixels = misfits.Length == 0 ? double.NaN : Math.Sqrt(misfits[misfits.Length / 2]) * map.Noise.White;
        double tolerated = 2 * map.Noise.White * patience;
        if (!(pixels < tolerated))
        {
            return Fail(
                Invariant($"The tracks miss the fitted motion by {pixels:F1} pixels, and under {tolerated:F1} is needed. ")
                + "Check the camera's intrinsics, its pose on the body and its time offset.");
        }

        double error = ScaleError(), limit = ScaleLimit * patience;
        return error < limit || Fail(
            Invariant($"The scale is known to {error * 100:F0} %, and {limit * 100:F0} % is needed. Speed up and slow down, ")
            + "or move from side to side.");
    }

    /// <summary>The relative standard deviation of the longest distance from the newest state.</summary>
    private double ScaleError()
    {
        Vector3D here = window.Newest.WorldFromBody.Position;
        WindowState farthest = window.States.MaxBy(state => (state.WorldFromBody.Position - here).Length)!;
        Vector3D travel = farthest.WorldFromBody.Position - here;
        Span<double> joint = stackalloc double[144];
        window.Problem.Posterior.Covariance([farthest.PoseBlock, window.Newest.PoseBlock], joint);
        Matrix3D relative = Matrix3D.Read(joint, 12) + Matrix3D.Read(joint[78..], 12) - Matrix3D.Read(joint[6..], 12) * 2;
        return Math.Sqrt(travel.Dot(relative * travel)) / travel.SquaredLength;
    }
}
