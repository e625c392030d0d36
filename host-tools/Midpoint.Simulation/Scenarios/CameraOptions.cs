using Midpoint.Geometry;
using Midpoint.Sensors;

namespace Midpoint.Simulation;

/// <summary>A simulated camera or stereo pair.</summary>
public sealed record CameraOptions
{
    /// <summary>The image size and lens.</summary>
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

    /// <summary>Seconds from the first row's exposure to the last's, as the rig states; 0 for a global shutter.</summary>
    public double ReadoutTime { get; init; }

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
}
