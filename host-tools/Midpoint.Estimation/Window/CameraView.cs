using Midpoint.Geometry;
using Midpoint.Geometry.Dense;

namespace Midpoint.Estimation.Window;

/// <summary>
/// One camera at one state. Observations are linearised against the view's own step in the world frame, (dc, dφ), which
/// two small matrices then share out among the state's pose, the extrinsic pose and the time offset.
/// </summary>
internal sealed class CameraView(WindowState state, int camera)
{
    /// <summary>Six for the extrinsic pose, and one for the time offset.</summary>
    public const int CalibrationUnknowns = 7;

    // Fields, so that the inner loops read them without a copy.
    public Matrix3D WorldFromCamera;
    public Vector3D Centre;

    /// <summary>The centre by the state's first estimate, for Jacobians.</summary>
    public Vector3D FirstCentre;

    /// <summary>The camera's velocity, turn rate and its change in its own frame, for a rolling shutter.</summary>
    public Vector3D Velocity, AngularVelocity, AngularAcceleration;

    /// <summary>Its travel during the readout, and what of its turn the observations have not been corrected for.</summary>
    public Vector3D ReadoutTravel, ReadoutTurn;

    /// <summary>The length of the path so far, as first estimated.</summary>
    public double Travel;

    public WindowState State { get; } = state;

    public int Camera { get; } = camera;

    /// <summary>The derivative of the view's step by the pose's.</summary>
    public DenseMatrix ByPose { get; } = new(6, 6);

    /// <summary>The derivative of the view's step by the extrinsic pose's and the time offset's.</summary>
    public DenseMatrix ByCalibration { get; } = new(6, CalibrationUnknowns);

    /// <summary>For any camera but the first: the derivative of the view's step by its pose on the head.</summary>
    public DenseMatrix ByPoseOnHead { get; } = new(6, 6);

    /// <summary>Its first column among all views.</summary>
    public int Column { get; set; }
}
