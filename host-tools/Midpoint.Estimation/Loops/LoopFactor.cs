using Midpoint.Geometry;
using Midpoint.Optimization;
using Midpoint.Vision;

namespace Midpoint.Estimation.Loops;

/// <summary>
/// The reprojection residuals of a known place's landmarks in one keyframe of the window, on each bearing's tangent plane.
/// The place's pose is a block of its own, free in position and yaw, so the window is not pulled across by its drift. Two
/// last rows hold the place level.
/// </summary>
internal sealed class LoopFactor : Factor
{
    /// <summary>How well a place knew the vertical, in radians.</summary>
    private const double TiltSigma = 0.005;

    private readonly (Vector3D Point, (Vector3D, Vector3D) Axes)[] _sightings;
    private readonly Pose _cameraFromBody;

    /// <param name="noise">The standard deviation of a bearing on each axis.</param>
    public LoopFactor(
        ParameterBlock worldFromBody, ParameterBlock worldFromPlace, ViewMatch match, in Pose bodyFromCamera, double noise)
        : base(2 * match.Sightings.Length + 2, worldFromBody, worldFromPlace)
    {
        _sightings =
            [.. match.Sightings.Select(sighting => (sighting.Point, sighting.WhitenedAxes(match.EarlierFromCamera, noise)))];
        _cameraFromBody = bodyFromCamera.Inverse();
    }

    public override void Evaluate(ReadOnlySpan<double[]> values, Span<double> residual, Jacobians jacobians)
    {
        Pose body = PoseManifold.Read(values[0]), place = PoseManifold.Read(values[1]), bodyFromPlace = body.Inverse() * place;
        int row = 0;
        foreach ((Vector3D point, (Vector3D along, Vector3D across)) in _sightings)
        {
            Vector3D inBody = bodyFromPlace * point, inCamera = _cameraFromBody * inBody, ray = inCamera.Normalized();
            foreach (Vector3D axis in (ReadOnlySpan<Vector3D>)[along, across])
            {
                residual[row] = axis.Dot(ray);
                if (jacobians.AreWanted)
                {
                    Vector3D byBodyPoint = _cameraFromBody.Rotation.Inverse() * ((axis - ray * axis.Dot(ray)) / inCamera.Length);
                    Vector3D byWorldPoint = body.Rotation * byBodyPoint;
                    (-byWorldPoint).Write(jacobians.Row(0, row));
                    byBodyPoint.Cross(inBody).Write(jacobians.Row(0, row)[3..]);
                    byWorldPoint.Write(jacobians.Row(1, row));
                    point.Cross(place.Rotation.Inverse() * byWorldPoint).Write(jacobians.Row(1, row)[3..]);
                }

                row++;
            }
        }

        Vector3D up = place.Rotation.Inverse() * (Vector3D.UnitZ / TiltSigma);
        (residual[row], residual[row + 1]) = (up.X, up.Y);
        if (jacobians.AreWanted)
        {
            Matrix3D byTurn = Matrix3D.Skew(up);
            byTurn.Row0.Write(jacobians.Row(1, row)[3..]);
            byTurn.Row1.Write(jacobians.Row(1, row + 1)[3..]);
        }
    }
}
