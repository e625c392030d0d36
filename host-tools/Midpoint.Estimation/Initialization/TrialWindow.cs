using Midpoint.Estimation.Aiding;
using Midpoint.Estimation.Aiding.BuiltIn;
using Midpoint.Estimation.Window;
using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Optimization;

namespace Midpoint.Estimation.Initialization;

/// <summary>The best fit of a stretch of IMU and aiding data.</summary>
/// <param name="First">The state at its start.</param>
/// <param name="LastAttitude">The attitude at its end.</param>
/// <param name="SpeedSigma">How well the velocity at its end is known, in m/s.</param>
/// <param name="HeadingSigma">How well the heading in the reference sensor's frame is known, in radians.</param>
internal readonly record struct Trial(BodyState First, Rotation LastAttitude, double SpeedSigma, double HeadingSigma);

/// <summary>
/// A window of its own, in which the last seconds are solved from no guess, to find where the real one can start.
/// </summary>
internal sealed class TrialWindow
{
    private const int MostIntervals = 10, MostFixes = 50;
    private const double NoiseMargin = 4, MostTiltChange = 0.7;

    /// <summary>The standard deviations, in metres or radians, of an anchor that holds and of one that does not.</summary>
    private const double Pinned = 1e-3, FreeAngle = 0.5, FreePosition = 1e4;

    private const long LeastIntervalNs = 250_000_000;

    private static readonly SolverOptions Options = new() { MaxIterations = 12, AbsoluteTolerance = 0.05, InitialDamping = 1e-14 };

    private readonly SlidingWindow _window;
    private readonly Solver _solver = new();
    private readonly double _accelerometerBiasSigma;
    private readonly List<BodyState> _guesses = [];
    private AnchorFactor? _anchor;

    public TrialWindow(SlidingWindow main, ImuNoise bench, SensorRecipe sensors, double accelerometerBiasSigma)
    {
        // Not the learnt noise: a window that runs on a wrong heading learns its own misfit.
        ImuNoise noise = bench with
        {
            GyroscopeNoiseDensity = NoiseMargin * bench.GyroscopeNoiseDensity,
            AccelerometerNoiseDensity = NoiseMargin * bench.AccelerometerNoiseDensity,
        };
        _window = new SlidingWindow(main.Inertial, noise, 0, main.Gravity.Z, main.Problem.UseNumericJacobians);
        _accelerometerBiasSigma = accelerometerBiasSigma;
        Sensors = new SensorSet(sensors, _window, isTrial: true);
    }

    public SensorSet Sensors { get; }

    /// <param name="reference">One of <see cref="Sensors"/>, whose frame to solve in; null for a frame at the first pose.</param>
    public Trial Solve(long fromNs, long toNs, AnchoredSensor? reference, Vector3D gyroscopeBias, double gyroscopeBiasSigma)
    {
        Build(fromNs, toNs, reference, gyroscopeBias, gyroscopeBiasSigma);
        bool seeksHeading = reference is not null && !reference.Observes.HasFlag(Observables.Yaw);
        var (heading, concentration) = seeksHeading ? SeekHeading() : (0, double.PositiveInfinity);
        double yawSigma = FreeAngle;
        if (reference?.Earth is not null && Sensors.FindNorth(_guesses[_guesses.Count / 2]) is { } north)
        {
            // Independent evidence on an angle adds as vectors, as for the von Mises distribution.
            double weight = 1 / (north.Sigma * north.Sigma);
            double cosine = concentration * Math.Cos(heading) + weight * Math.Cos(north.Turn);
            double sine = concentration * Math.Sin(heading) + weight * Math.Sin(north.Turn);
            (heading, concentration) = (Math.Atan2(sine, cosine), double.Hypot(sine, cosine));

            // The trial has no factors of that sensor, so the anchor stands for them.
            yawSigma = Math.Min(yawSigma, north.Sigma / 10);
        }

        double cost = reference is null ? SolveAt(heading, Pinned, Pinned) : SolveAt(heading, yawSigma, FreePosition);

        // No vehicle accelerates so hard that its specific force is this far from the vertical for long: it is a false minimum.
        double tilt = (_window.States[0].WorldFromBody.Rotation * _guesses[0].WorldFromBody.Rotation.Inverse() * Vector3D.UnitZ)
            .AngleTo(Vector3D.UnitZ);
        if (!double.IsFinite(cost) || tilt > MostTiltChange)
        {
            return new Trial(_guesses[0], Rotation.Identity, double.PositiveInfinity, double.PositiveInfinity);
        }

        // Where the fit is worse than the noise allows, so is its certainty.
        int redundancy = _window.Problem.Factors.Sum(static factor => factor is AidingFactor ? factor.ResidualSize : 0);
        double misfit = Math.Max(1, 2 * cost / Math.Max(redundancy, 1));
        Span<double> covariance = stackalloc double[WindowState.MotionSize * WindowState.MotionSize];
        _window.Problem.Posterior.Refresh();
        _window.Problem.Posterior.Covariance([_window.Newest.MotionBlock], covariance);
        Matrix3D ofVelocity = Covariances.Block(covariance, 0, 0);
        double speedSigma = Math.Sqrt(Math.Max(ofVelocity[0, 0], ofVelocity[1, 1]));
        return new Trial(
            _window.States[0].Values, _window.Newest.WorldFromBody.Rotation, speedSigma, Math.Sqrt(misfit / concentration));
    }

    /// <summary>
    /// With the heading ψ pinned the problem is nearly linear, and its cost is A − B cos(ψ − ψ₀). Four headings give ψ₀, and B,
    /// which is the inverse of its variance. Unlike the curvature at one minimum, that is nil when all headings fit alike.
    /// </summary>
    private (double Heading, double Concentration) SeekHeading()
    {
        // Pinned in the middle, a heading cannot escape to the true one by way of the gyroscope's bias.
        double Cost(int quarters) => SolveAt(quarters * Math.PI / 2, Pinned, FreePosition, anchored: _guesses.Count / 2);
        double cosine = (Cost(2) - Cost(0)) / 2, sine = (Cost(3) - Cost(1)) / 2;
        return double.IsFinite(cosine + sine) ? (Math.Atan2(sine, cosine), double.Hypot(sine, cosine)) : (0, 0);
    }

    private double SolveAt(double heading, double yawSigma, double positionSigma, int anchored = 0)
    {
        Rotation turn = Rotation.Exp(Vector3D.UnitZ * heading);
        for (int i = 0; i < _guesses.Count; i++)
        {
            BodyState guess = _guesses[i];
            BodyState before = _guesses[Math.Max(i - 1, 0)], after = _guesses[Math.Min(i + 1, _guesses.Count - 1)];
            Vector3D travel = after.WorldFromBody.Position - before.WorldFromBody.Position;
            _window.States[i].Values = guess with
            {
                WorldFromBody = guess.WorldFromBody with { Rotation = turn * guess.WorldFromBody.Rotation },
                Velocity = travel / Nanoseconds.ToSeconds(after.TimeNs - before.TimeNs),
            };
        }

        if (_anchor is not null)
        {
            _window.Problem.Remove(_anchor);
        }

        _anchor = new AnchorFactor(_window.States[anchored], positionSigma, tiltSigma: FreeAngle, yawSigma);
        _window.Problem.Add(_anchor);
        SolverSummary summary = _solver.Solve(_window.Problem, Options);
        return summary.Termination == Termination.NotFinite ? double.NaN : summary.FinalCost;
    }

    private void Build(long fromNs, long toNs, AnchoredSensor? reference, Vector3D gyroscopeBias, double gyroscopeBiasSigma)
    {
        int intervals = (int)Math.Clamp((toNs - fromNs) / LeastIntervalNs, 1, MostIntervals);
        var bias = new ImuBias(default, gyroscopeBias);
        WindowState first = _window.Begin(Guess(new BodyState(fromNs, Pose.Identity, default, bias), fromNs, toNs, reference));
        _window.Problem.Add(
            new StartState(default, VelocitySigma: 50, 0, gyroscopeBiasSigma).MotionPrior(first, _accelerometerBiasSigma));
        _guesses.Clear();
        _guesses.Add(first.Values);
        AidingSensor[] used = reference is null ? Sensors.Relative : [reference, .. Sensors.Relative];
        reference?.DefinesWorld = true;
        reference?.SpacingNs = (toNs - fromNs) / MostFixes;
        Array.ForEach(used, static sensor => sensor.Restart());
        for (int i = 1; i <= intervals; i++)
        {
            WindowState state = _window.Append(fromNs + (toNs - fromNs) * i / intervals);
            state.Values = Guess(state.Values, fromNs, toNs, reference);
            _guesses.Add(state.Values);
            Array.ForEach(used, static sensor => sensor.Attach());
            Array.ForEach(used, static sensor => sensor.Commit());
        }
    }

    /// <summary>Levels a state by the specific force of the second around it, and puts it at the next fix.</summary>
    private BodyState Guess(in BodyState state, long fromNs, long toNs, AnchoredSensor? reference)
    {
        Vector3D Gain(long timeNs, in BodyState at) =>
            _window.Inertial.IntegrateMean(at.TimeNs, Math.Clamp(timeNs, fromNs, toNs), at.Bias).Beta;
        Rotation attitude = state.WorldFromBody.Rotation;
        Vector3D up = attitude * (Gain(state.TimeNs + Nanoseconds.PerSecond / 2, state)
            - Gain(state.TimeNs - Nanoseconds.PerSecond / 2, state));
        attitude = up.Length > 0 ? Rotation.Between(up, Vector3D.UnitZ) * attitude : attitude;
        Vector3D position = default;
        if (reference?.After(state.TimeNs - 1) is { TimeNs: var fixNs, Fix: var fix })
        {
            position = fix.Position;
            attitude = fix.Attitude * reference.Calibration.BodyFromSensor.Rotation.Inverse()
                * _window.Inertial.IntegrateMean(state.TimeNs, Math.Min(fixNs, toNs), state.Bias).Rotation.Inverse() ?? attitude;
        }

        return state with { WorldFromBody = new Pose(attitude, position) };
    }
}
