using Midpoint.Geometry;
using Midpoint.Sensors;
using Midpoint.Simulation.Motions;
using Midpoint.Simulation.Scenes;
using Midpoint.Vision;

namespace Midpoint.Simulation.Sensors;

/// <summary>One camera or a stereo pair: when they fire, and from where each row is seen.</summary>
internal sealed class SimulatedCameras
{
    // Off the IMU's sample times, as a free-running camera is.
    private const double Phase = 0.0017;

    private readonly Scenario _scenario;
    private readonly Trajectory _trajectory;
    private readonly Lazy<Renderer> _renderer;

    public SimulatedCameras(Scenario scenario, CameraOptions options, Trajectory trajectory)
    {
        (_scenario, Options, _trajectory) = (scenario, options, trajectory);
        Lens = CameraModel.Create(options.Intrinsics);
        Room = Room.Around(scenario.Motion, trajectory.Travel(scenario.Duration), options.BlankWall);
        _renderer = new(() => new(Room, Lens, options, scenario.Seed));
        double[] offsets = options.StereoBaseline is double baseline ? [0, baseline] : [0];
        Actual = [.. offsets.Select((offset, index) => new CameraCalibration(
            $"cam{index}", options.Intrinsics, options.BodyFromCamera * new Pose(Rotation.Identity, Vector3D.UnitX * offset))
        {
            TimeOffset = options.TimeOffset,
            ReadoutTime = options.ReadoutTime,
            RateHz = options.RateHz,
        })];
        Stated = [.. Actual.Select(
            camera => camera with { TimeOffset = 0, BodyFromCamera = camera.BodyFromCamera * options.MountingError })];
    }

    public CameraOptions Options { get; }

    public CameraModel Lens { get; }

    public Room Room { get; }

    public IReadOnlyList<CameraCalibration> Actual { get; }

    public IReadOnlyList<CameraCalibration> Stated { get; }

    /// <summary>The pose of a camera as it exposes a row of the frame whose middle is at <paramref name="time"/>.</summary>
    public Pose SceneFromCamera(int camera, double time, double row) =>
        _trajectory.SceneFromBody(time + Options.ReadoutTime * (row / (Options.Intrinsics.Height - 1) - 0.5))
        * Actual[camera].BodyFromCamera;

    public IEnumerable<Measurement> Measurements()
    {
        var noise = new NoiseSource(_scenario.Seed, "camera");
        var tracks = new SimulatedTracks(this, noise);
        foreach (var (time, timeNs) in Schedule.Ticks(_scenario, Options.RateHz, Phase, []))
        {
            long stampNs = timeNs - Nanoseconds.FromSeconds(Options.TimeOffset);
            bool covered = Options.Covered.Cover(time);
            TrackPoint[][]? points = Options.Images ? null : tracks.Advance(time, covered);
            for (int camera = 0; camera < Actual.Count; camera++)
            {
                yield return points is null
                    ? new ImageMeasurement(
                        stampNs, camera, _renderer.Value.Render(row => SceneFromCamera(camera, time, row), covered, noise))
                    : new TrackMeasurement(stampNs, camera, points[camera]);
            }
        }
    }
}
