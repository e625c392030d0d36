using Midpoint.Geometry;
using Midpoint.Optimization;
using Midpoint.Sensors;
using Midpoint.Vision;

namespace Midpoint.Calibration.Fitting;

/// <summary>
/// The reprojection errors of one view's corners, in pixels. Its blocks are the target's pose in the first camera's frame, the
/// lens, this camera's pose in the first's frame, and the target's bend.
/// </summary>
/// <param name="form">A lens of the right model and number of coefficients.</param>
internal sealed class ViewFactor(Corner[] corners, CameraIntrinsics form, BentSheet sheet, params ParameterBlock[] blocks)
    : Factor(2 * corners.Length, blocks)
{
    private const int TargetBlock = 0, LensBlock = 1, CameraBlock = 2, BendBlock = 3;

    /// <summary>The error given where the values describe no lens, so that the solver steps back.</summary>
    private const double Impossible = 1e6;

    public override void Evaluate(ReadOnlySpan<double[]> values, Span<double> residual, Jacobians jacobians)
    {
        CameraIntrinsics lens = form.With(values[LensBlock]);
        if (!lens.IsPossible())
        {
            residual.Fill(Impossible);
            return;
        }

        CameraModel camera = CameraModel.Create(lens);
        Pose cameraFromFirst = PoseManifold.Read(values[CameraBlock]).Inverse();
        Pose cameraFromTarget = cameraFromFirst * PoseManifold.Read(values[TargetBlock]);
        Matrix3D fromFirst = cameraFromFirst.Rotation.ToMatrix(), fromTarget = cameraFromTarget.Rotation.ToMatrix();
        Vector3D bend = Vector3D.Read(values[BendBlock]);
        for (int i = 0; i < corners.Length; i++)
        {
            Vector3D onTarget = sheet.Lift(corners[i].OnTarget, bend), point = fromTarget * onTarget + cameraFromTarget.Position;
            camera.TryProject(point, out double u, out double v, out Vector3D uByPoint, out Vector3D vByPoint);
            (residual[2 * i], residual[2 * i + 1]) = (u - corners[i].Pixel.X, v - corners[i].Pixel.Y);
            if (!jacobians.AreWanted)
            {
                continue;
            }

            for (int row = 2 * i; row < 2 * i + 2; row++)
            {
                Vector3D byPoint = row == 2 * i ? uByPoint : vByPoint;
                Vector3D byFirst = fromFirst.TransposeTimes(byPoint), byTarget = fromTarget.TransposeTimes(byPoint);
                byFirst.Write(jacobians.Row(TargetBlock, row));
                onTarget.Cross(byTarget).Write(jacobians.Row(TargetBlock, row)[3..]);
                (-byFirst).Write(jacobians.Row(CameraBlock, row));
                byPoint.Cross(point).Write(jacobians.Row(CameraBlock, row)[3..]);
                (sheet.Basis(corners[i].OnTarget) * byTarget.Z).Write(jacobians.Row(BendBlock, row));
            }

            Span<double> uByLens = jacobians.Row(LensBlock, 2 * i), vByLens = jacobians.Row(LensBlock, 2 * i + 1);
            (uByLens[0], uByLens[2]) = ((u - lens.CentreU) / lens.FocalU, 1);
            (vByLens[1], vByLens[3]) = ((v - lens.CentreV) / lens.FocalV, 1);
            WriteDistortion(camera, point, uByLens[LensValues.FirstCoefficient..], vByLens[LensValues.FirstCoefficient..]);
            if (lens.Model == LensModel.Unified)
            {
                // Xi and z act only through the denominator z + ξ‖p‖.
                double zPerXi = point.Length / (1 + lens.Xi * point.Z / point.Length);
                (uByLens[^1], vByLens[^1]) = (uByPoint.Z * zPerXi, vByPoint.Z * zPerXi);
            }
        }
    }

    /// <summary>A pixel is linear in each coefficient.</summary>
    private static void WriteDistortion(CameraModel camera, Vector3D point, Span<double> uBy, Span<double> vBy)
    {
        CameraIntrinsics lens = camera.Intrinsics;
        var (a, b) = camera.Undistorted(point.Normalized());
        double squared = a * a + b * b, power = 1;
        for (int k = 0; k < lens.Distortion.Count; k++)
        {
            bool isTangential = lens.Model != LensModel.Equidistant && k is 2 or 3;
            power *= isTangential ? 1 : squared;
            var (x, y) = !isTangential ? (a * power, b * power)
                : k == 2 ? (2 * a * b, squared + 2 * b * b)
                : (squared + 2 * a * a, 2 * a * b);
            (uBy[k], vBy[k]) = (lens.FocalU * x, lens.FocalV * y);
        }
    }
}
