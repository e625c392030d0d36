using Midpoint.Geometry;
using Midpoint.Sensors;

namespace Midpoint.Simulation;

/// <summary>A step of a sensor's clock: from a time on, in seconds from the start, its stamps are so many seconds later.</summary>
public readonly record struct ClockStep(double Time, double Seconds);

/// <summary>A simulated camera or stereo pair.</summary>
public sealed record CameraOptions
{
    /// <summary>The image size and the true lens.</summary>
    public CameraIntrinsics Intrinsics { get; init; } =
        new(LensModel.Pinhole, 640, 480, 400, 400, 321.5, 238.2) { Distortion = [-0.25, 0.06, 2e-4, -1e-4] };

    /// <summary>The true mounting of the first camera; by default it looks along the body's x.</summary>
    public Pose BodyFromCamera { get; init; } = new(Rotation.FromQuaternion(0.5, -0.51, 0.49, -0.5), new(0.05, 0.04, -0.02));

    /// <summary>How far to the right a second camera is, in metres; null for one camera.</summary>
    public double? StereoBaseline { get; init; }

    /// <summary>Frames a second.</summary>
    public double RateHz { get; init; } = 20;

    /// <summary>The true time offset in seconds (t_imu = t_camera + offset). The rig states 0.</summary>
    public double TimeOffset { get; init; }

    /// <summary>The rig states each camera's true mounting times this.</summary>
    public Pose MountingError { get; init; } = Pose.Identity;

    /// <summary>How the rig misstates each camera's lens, in order. A camera without an entry is stated truly.</summary>
    public IReadOnlyList<LensError> LensErrors { get; init; } = [];

    /// <summary>The stereo baseline that the rig states, over the true one.</summary>
    public double BaselineScale { get; init; } = 1;

    /// <summary>Seconds from the top row's exposure to the bottom one's, of either sign; 0 for a global shutter.</summary>
    public double ReadoutTime { get; init; }

    /// <summary>Whether the rig states <see cref="ReadoutTime"/>. If not, it states 0.</summary>
    public bool IsReadoutStated { get; init; } = true;

    /// <summary>
    /// Frames are stamped on arrival, so many seconds late on average. The lateness is drawn from an exponential distribution, and
    /// cut off at six times its mean or nine tenths of a frame period.
    /// </summary>
    public double MeanLateness { get; init; }

    /// <summary>Steps of the camera's clock. A step back by more than a frame period leaves the stamps out of order.</summary>
    public IReadOnlyList<ClockStep> ClockSteps { get; init; } = [];

    /// <summary>The last frame of every so many, at least 2, repeats the one before under a new stamp; null for none.</summary>
    public int? RepeatEvery { get; init; }

    /// <summary>The share of the image's height, at its bottom, that shows the vehicle and hides the scene. Less than 1.</summary>
    public double OwnBodyShare { get; init; }

    /// <summary>The further tracks that lie on that part of the vehicle.</summary>
    public int OwnBodyTrackCount { get; init; } = 50;

    /// <summary>The seconds for which each row of an image gathers light, and so the motion's blur; 0 for none.</summary>
    public double ExposureTime { get; init; }

    /// <summary>By how many stops, either way, the images' brightness changes: slowly, and in a step every 1.5 s.</summary>
    public double ExposureSwing { get; init; }

    /// <summary>When the lens is covered: images are dark, and all tracks end.</summary>
    public IReadOnlyList<Interval> Covered { get; init; } = [];

    /// <summary>Leaves the wall ahead of the start without texture or points.</summary>
    public bool BlankWall { get; init; }

    /// <summary>Whether the camera gives rendered images in place of tracks.</summary>
    public bool Images { get; init; }

    /// <summary>Papers every surface with one pattern that repeats about every 2 m indoors.</summary>
    public bool RepeatedTexture { get; init; }

    /// <summary>The standard deviation of an image's noise, in grey levels.</summary>
    public double ImageNoise { get; init; } = 1.5;

    /// <summary>Tracks in a frame.</summary>
    public int TrackCount { get; init; } = 150;

    /// <summary>The standard deviation of a track's white noise, in pixels.</summary>
    public double TrackNoise { get; init; } = 0.5;

    /// <summary>The standard deviation of each frame's step in a track's random walk, in pixels.</summary>
    public double TrackDrift { get; init; }

    /// <summary>The chance in each frame that a track jumps by 3 to 15 pixels, and stays there.</summary>
    public double SlipProbability { get; init; }

    /// <summary>The mean life, in seconds, of a track that stays in view.</summary>
    public double TrackLifetime { get; init; } = 4;

    /// <summary>The rows, from the top, that the vehicle does not hide.</summary>
    internal int SceneRows => Math.Max(1, (int)Math.Round(Intrinsics.Height * (1 - OwnBodyShare)));
}
