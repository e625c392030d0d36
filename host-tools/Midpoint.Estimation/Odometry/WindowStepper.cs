using Midpoint.Estimation.Initialization;
using Midpoint.Estimation.Intake;
using Midpoint.Estimation.Visual;
using Midpoint.Estimation.Window;
using Midpoint.Geometry;

namespace Midpoint.Estimation.Odometry;

/// <summary>Gives a window its states and their measurements, and solves it.</summary>
/// <param name="map">Null without a camera.</param>
internal sealed class WindowStepper(
    SlidingWindow window, LandmarkMap? map, VisualStandstill standstill, AidingStage aids, ImuNoiseLearner noise,
    SelfCalibration calibration, WindowSolver solver, KeyframePolicy keyframes, HealthMonitor health, MisfitMonitor misfits,
    double accelerometerBiasSigma, double? gyroscopeBiasSigma)
{
    /// <summary>A start whose velocity is known this well, in m/s, is one at rest.</summary>
    private const double RestSpeedSigma = 0.1;

    /// <summary>The newest state has its factors, and the window is about to be solved.</summary>
    public event Action<SlidingWindow>? Solving;

    /// <summary>How many landmarks the last solved state saw, and how many of them fitted.</summary>
    public (int Seen, int Inliers) Tracks { get; private set; }

    /// <summary>Brings the IMU's noise up to date with its vibration, whether or not there is a window.</summary>
    public void UpdateNoise(long timeNs)
    {
        noise.Advance(timeNs);
        (window.Noise, window.Slip) = (noise.Noise, map?.Slip ?? 0);
    }

    /// <summary>Begins a window with one state, and with that state's frame if it has one.</summary>
    public void Begin(in StartState start, Frame? frame)
    {
        WindowState first = window.Begin(start.State);
        window.Problem.Add(start.Anchor(first));
        window.Problem.Add(start.MotionPrior(first, accelerometerBiasSigma));
        calibration.Join();
        map?.Begin();
        map?.Observe(frame, isStill: start.VelocitySigma < RestSpeedSigma);
        map?.StartTracks(frame);
    }

    /// <summary>Takes over a new window, whether begun here or filled by an initialiser.</summary>
    public void Adopt()
    {
        if (gyroscopeBiasSigma is double sigma)
        {
            window.Problem.Add(new GyroscopeBiasFactor().Join(window.States[0], sigma));
        }

        standstill.Begin();
        health.Begin(window.Newest.TimeNs);
        aids.Begin();
    }

    /// <summary>Adds a later state. One that was no keyframe makes way for it.</summary>
    public void Advance(long timeNs, Frame? frame)
    {
        if (!window.Newest.IsKeyframe)
        {
            map?.Forget(window.Newest);
            window.RemoveNewest();
        }

        // Without a camera the prior is small, and a solve that follows an outage may move it far in one step.
        if (map is null || solver.WasSurprised)
        {
            window.RenewFirstEstimates();
        }

        window.Reintegrate(all: false);
        window.Append(timeNs);
        if (map is not null)
        {
            bool isStill = standstill.Apply(frame);
            map.Observe(frame, isStill);
        }
    }

    /// <summary>Solves the window, judges its newest state, and decides whether that is a keyframe.</summary>
    public Estimate Solve(Frame? frame)
    {
        WindowState newest = window.Newest;
        int tracks = frame is null ? 0 : frame[0].Length;
        aids.BeforeSolve();
        Solving?.Invoke(window);
        Vector3D predicted = newest.WorldFromBody.Position;
        bool isFinite = solver.Solve(tracks);
        bool mayRegrade = isFinite && map is not null && (calibration.IsDue || solver.WasSurprised);
        bool isRegraded = mayRegrade && calibration.Regrade();
        if (isRegraded)
        {
            isFinite = solver.Solve(tracks);
        }

        calibration.Apply();

        Tracks = map?.Review(cut: false) ?? default;
        var (seen, inliers) = Tracks;
        BodyState state = newest.Values;
        Health verdict = health.Judge(state, isFinite, seen, inliers, aids.IsHolding);
        var estimate =
            new Estimate(state.TimeNs, state.WorldFromBody, state.Velocity, state.Bias, window.CovarianceOf(newest), verdict);

        if (verdict == Health.Tracking)
        {
            calibration.Confirm();
        }

        newest.IsKeyframe = window.States.Count < 2 || keyframes.IsKeyframe(seen, tracks);
        if (newest.IsKeyframe)
        {
            // When most tracks miss, the fault is the pose's, and cutting them would only hide it.
            map?.Review(cut: inliers >= seen / 2);
            map?.StartTracks(frame);
        }

        return map is null ? estimate : misfits.Qualify(estimate, predicted, aids.IsHolding);
    }
}
