namespace Midpoint.Estimation;

/// <summary>Where a camera's residual is measured.</summary>
public enum CameraResidual
{
    /// <summary>On the unit sphere, which serves any lens.</summary>
    Sphere,

    /// <summary>On the normalised image plane. Points over 80° off the axis are not used.</summary>
    Plane,
}
