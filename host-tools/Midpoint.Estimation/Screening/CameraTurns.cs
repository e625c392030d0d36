using Midpoint.Estimation.Visual;
using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;

namespace Midpoint.Estimation.Screening;

internal static class CameraTurns
{
    /// <summary>The first camera at one time from itself at another, by the raw gyroscope.</summary>
    public static Rotation Turn(this CameraRig cameras, InertialHistory inertial, long oneNs, long otherNs)
    {
        Rotation bodyFromCamera = cameras.BodyFromFirst.Rotation;
        return bodyFromCamera.Inverse() * inertial.IntegrateMean(oneNs, otherNs, default).Rotation * bodyFromCamera;
    }
}
