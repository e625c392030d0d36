using Midpoint.Calibration.Results;
using Midpoint.Geometry;
using Midpoint.Sensors;

namespace Midpoint.Calibration.Output;

/// <summary>
/// ROS's <c>camera_info</c> files, which have no omni model. A pair with a known baseline is rectified so that a point has the
/// same row in both images, or the same column if one camera is above the other.
/// </summary>
internal static class CameraInfo
{
    public static IEnumerable<(string Name, string Text)> Of(Outcome outcome) => outcome.Cameras
        .Where(camera => camera.Intrinsics.Model != LensModel.Unified)
        .Select(camera => ($"{camera.Name}_camera_info.yaml", Text(outcome, camera)));

    /// <summary>Looks between the two cameras' axes, with x or y along the baseline.</summary>
    private static Matrix3D RectifiedFromFirst(Pose firstFromSecond)
    {
        Vector3D baseline = firstFromSecond.Position;
        Rotation middleFromFirst = Rotation.Exp(firstFromSecond.Rotation.Log() * -0.5);
        Vector3D axis = Math.Abs(baseline.X) >= Math.Abs(baseline.Y)
            ? Vector3D.UnitX * double.CopySign(1, baseline.X)
            : Vector3D.UnitY * double.CopySign(1, baseline.Y);
        return (Rotation.Between((middleFromFirst * baseline).Normalized(), axis) * middleFromFirst).ToMatrix();
    }

    private static string Text(Outcome outcome, CameraResult camera)
    {
        CameraIntrinsics lens = camera.Intrinsics;
        Matrix3D rectification = Matrix3D.Identity, projection = Matrix(lens);
        Vector3D shift = Vector3D.Zero;
        if (outcome.HasBaseline)
        {
            Matrix3D rectifiedFromFirst = RectifiedFromFirst(outcome.Cameras[1].FirstFromCamera);
            rectification = rectifiedFromFirst * camera.FirstFromCamera.Rotation.ToMatrix();
            projection = (Matrix(outcome.Cameras[0].Intrinsics) + Matrix(outcome.Cameras[1].Intrinsics)) * 0.5;
            shift = projection * (rectifiedFromFirst * -camera.FirstFromCamera.Position);
        }

        double[] withShift = [.. YamlText.Entries(projection).Chunk(3).SelectMany((row, i) => row.Append(shift[i]))];
        return $"image_width: {lens.Width}\nimage_height: {lens.Height}\ncamera_name: {camera.Name}\n"
            + Block("camera_matrix", 3, YamlText.Entries(Matrix(lens)))
            + $"distortion_model: {(lens.Model == LensModel.Equidistant ? "equidistant" : "plumb_bob")}\n"
            + Block("distortion_coefficients", 1, [.. lens.Distortion])
            + Block("rectification_matrix", 3, YamlText.Entries(rectification))
            + Block("projection_matrix", 3, withShift);
    }

    private static Matrix3D Matrix(CameraIntrinsics lens) =>
        new(new(lens.FocalU, 0, lens.CentreU), new(0, lens.FocalV, lens.CentreV), Vector3D.UnitZ);

    private static string Block(string key, int rows, double[] entries) =>
        $"{key}:\n  rows: {rows}\n  cols: {entries.Length / rows}\n  data: {YamlText.List(entries)}\n";
}
