using Midpoint.Geometry;
using Midpoint.Sensors;
using Midpoint.Simulation;

namespace Midpoint.Vision.Tests;

/// <summary>A few seconds of rendered images, with the true poses of the cameras.</summary>
internal sealed class RenderedClip
{
    public static readonly CameraIntrinsics Lens =
        new(LensModel.Pinhole, 384, 288, 240, 240, 190, 145) { Distortion = [-0.25, 0.06] };

    private static readonly Lazy<RenderedClip> SharedFlight =
        new(() => new(MotionKind.Flight, 3, new() { Intrinsics = Lens, StereoBaseline = 0.11 }));

    private readonly Simulator _simulator;

    public RenderedClip(MotionKind motion, double seconds, CameraOptions camera)
    {
        _simulator = new Simulator(new Scenario { Motion = motion, Duration = seconds, Camera = camera with { Images = true } });
        Frames =
        [
            .. _simulator.Measurements().OfType<ImageMeasurement>().GroupBy(image => image.TimeNs)
                .Select(frame => (frame.Key, frame.Select(image => (GrayImage)image.Content).ToArray())),
        ];
    }

    /// <summary>In stereo.</summary>
    public static RenderedClip Flight => SharedFlight.Value;

    public IReadOnlyList<CameraCalibration> Cameras => _simulator.TrueRig.Cameras;

    public (long TimeNs, GrayImage[] Images)[] Frames { get; }

    public static GrayImage Alter(GrayImage image, Func<byte, int, double> change) =>
        image with
        {
            Pixels =
            image.Pixels.ToArray().Select((value, i) => (byte)Math.Clamp(change(value, i) + 0.5, 0, 255)).ToArray()
        };

    public Pose WorldFromCamera(int frame, int camera = 0) =>
        _simulator.TruthAt(Frames[frame].TimeNs).WorldFromBody * Cameras[camera].BodyFromCamera;

    public Rotation Turn(int frame) => WorldFromCamera(Math.Max(0, frame - 1)).Rotation.Inverse() * WorldFromCamera(frame).Rotation;
}
