using Midpoint.Geometry;
using Midpoint.Sensors;
using Midpoint.Simulation.Motions;
using Midpoint.Simulation.Scenes;
using Midpoint.Vision;

namespace Midpoint.Simulation.Sensors;

/// <summary>One camera or a stereo pair: when they fire, and from where each row is seen.</summary>
internal sealed class SimulatedCameras
{
    private readonly Scenario _scenario;
    private readonly Trajectory _trajectory;
    private readonly Lazy<Renderer> _renderer;

    public SimulatedCameras(Scenario scenario, CameraOptions options, Trajectory trajectory)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(options.MeanLateness);
        ArgumentOutOfRangeException.ThrowIfLessThan(options.RepeatEvery ?? 2, 2);
        ArgumentOutOfRangeException.ThrowIfNegative(options.OwnBodyShare);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(options.OwnBodyShare, 1);
        (_scenario, Options, _trajectory) = (scenario, options, trajectory);
        Lens = CameraModel.Create(options.Intrinsics);
        Room = Room.Around(scenario.Motion, trajectory.Travel(scenario.Duration), options.BlankWall);
        _renderer = new(() => new(Room, Lens, options, scenario.Seed));
        Actual = [.. Enumerable.Range(0, options.StereoBaseline is null ? 1 : 2).Select(index => new CameraCalibration(
            $"cam{index}", options.Intrinsics, options.BodyFromCamera * FirstFromCamera(index))
        {
            TimeOffset = options.TimeOffset,
            ReadoutTime = options.ReadoutTime,
            RateHz = options.RateHz,
        })];
        Stated = [.. Actual.Select(State)];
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

    public IEnumerable<TrueFrame> Frames() => FrameSchedule.Frames(_scenario, Options);

    public IEnumerable<Measurement> Measurements()
    {
        var noise = new NoiseSource(_scenario.Seed, "camera");
        var tracks = new SimulatedTracks(this, noise, new OwnBodyTracks(this, new NoiseSource(_scenario.Seed, "own body")));
        Measurement[] latest = [];
        foreach (TrueFrame frame in Frames())
        {
            latest = frame.IsRepeat ? [.. latest.Select(earlier => earlier with { TimeNs = frame.StampNs })]
                : Options.Images ? Images(frame, noise)
                : Tracks(frame, tracks);
            foreach (Measurement measurement in latest)
            {
                yield return measurement;
            }
        }
    }

    private Measurement[] Tracks(TrueFrame frame, SimulatedTracks tracks)
    {
        double time = TimeOf(frame);
        return [.. tracks.Advance(time, Options.Covered.Cover(time))
            .Select((points, camera) => new TrackMeasurement(frame.StampNs, camera, points))];
    }

    private Measurement[] Images(TrueFrame frame, NoiseSource noise)
    {
        double time = TimeOf(frame);
        Pose lookingBack = SceneFromCamera(0, 0, 0) * new Pose(Rotation.Exp(Vector3D.UnitY * Math.PI), Vector3D.Zero);
        Shot ShotOf(int camera) => new(
            (row, later) => SceneFromCamera(camera, time + later, row), lookingBack * FirstFromCamera(camera), frame.Brightness,
            Options.Covered.Cover(time));
        return [.. Actual.Select((_, camera) =>
            new ImageMeasurement(frame.StampNs, camera, _renderer.Value.Render(ShotOf(camera), noise)))];
    }

    private double TimeOf(TrueFrame frame) => (double)(frame.ExposedNs - _scenario.StartNs) / Nanoseconds.PerSecond;

    private Pose FirstFromCamera(int camera, double baselineScale = 1) =>
        new(Rotation.Identity, Vector3D.UnitX * (camera * baselineScale * Options.StereoBaseline.GetValueOrDefault()));

    private CameraCalibration State(CameraCalibration actual, int index) =>
        (Options.LensErrors.ElementAtOrDefault(index)?.State(actual) ?? actual) with
        {
            TimeOffset = 0,
            ReadoutTime = Options.IsReadoutStated ? actual.ReadoutTime : 0,
            BodyFromCamera = Options.BodyFromCamera * FirstFromCamera(index, Options.BaselineScale) * Options.MountingError,
        };
}
