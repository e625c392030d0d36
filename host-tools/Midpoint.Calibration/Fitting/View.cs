using Midpoint.Calibration.Planar;
using Midpoint.Geometry;

namespace Midpoint.Calibration.Fitting;

/// <param name="OnTarget">In metres, on the flat target.</param>
internal readonly record struct Corner(Point2 OnTarget, Point2 Pixel)
{
    /// <summary>Their mean, in the target's frame.</summary>
    public static Vector3D Middle(Corner[] corners) =>
        new(corners.Average(corner => corner.OnTarget.X), corners.Average(corner => corner.OnTarget.Y), 0);
}

/// <summary>The target's corners in one image.</summary>
/// <param name="Image">The image's index among its camera's.</param>
internal sealed record View(int Camera, int Image, Corner[] Found)
{
    /// <summary>Those that are no outliers.</summary>
    public Corner[] Kept { get; init; } = Found;
}

/// <summary>One pose of the target, as one or more cameras saw it.</summary>
/// <param name="FirstFromTarget">The target's pose in the first camera's frame.</param>
internal sealed record Shot(Pose FirstFromTarget, View[] Views);
