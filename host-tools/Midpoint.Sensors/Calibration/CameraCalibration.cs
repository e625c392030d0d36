using Midpoint.Geometry;

namespace Midpoint.Sensors;

/// <summary>How a camera maps directions to pixels.</summary>
public enum LensModel
{
    /// <summary>A pinhole with radial-tangential distortion: k1, k2, p1, p2 and optionally k3.</summary>
    Pinhole,

    /// <summary>An equidistant (Kannala-Brandt) fisheye: k1 to k4.</summary>
    Equidistant,

    /// <summary>The unified (Mei) model: xi, then radial-tangential distortion k1, k2, p1, p2.</summary>
    Unified,
}

/// <summary>A camera's image size and lens. Pixel (0, 0) is the centre of the top left pixel.</summary>
public sealed record CameraIntrinsics(
    LensModel Model, int Width, int Height, double FocalU, double FocalV, double CentreU, double CentreV)
{
    /// <summary>The coefficients that <see cref="Model"/> lists; those left out are zero.</summary>
    public IReadOnlyList<double> Distortion { get; init; } = [];

    /// <summary>The mirror parameter of the unified model.</summary>
    public double Xi { get; init; }
}

/// <summary>What is known of one camera. Its z axis looks forward, x is right and y is down.</summary>
/// <param name="Name">Its folder's name, such as <c>cam0</c>.</param>
public sealed record CameraCalibration(string Name, CameraIntrinsics Intrinsics, Pose BodyFromCamera)
{
    /// <summary>In seconds: t_imu = t_camera + offset.</summary>
    public double TimeOffset { get; init; }

    /// <summary>
    /// Seconds from the first row's exposure to the last's; 0 for a global shutter. The stamp is the middle row's.
    /// </summary>
    public double ReadoutTime { get; init; }

    /// <summary>Whether the lens was never calibrated, and is a guess such as a data sheet's field of view gives.</summary>
    public bool IsLensGuessed { get; init; }

    /// <summary>The nominal frame rate, where stated.</summary>
    public double? RateHz { get; init; }

    /// <summary>An image of the camera's size that is black where nothing may be tracked.</summary>
    public ImageContent? Mask { get; init; }
}
