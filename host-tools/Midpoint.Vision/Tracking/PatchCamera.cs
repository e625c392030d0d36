using System.Numerics;
using Midpoint.Geometry;
using Midpoint.Sensors;

namespace Midpoint.Vision;

/// <summary>
/// One camera as the tracker sees it: its lens in single-precision pixels, and where on its image a patch may lie.
/// </summary>
internal sealed class PatchCamera(CameraCalibration calibration)
{
    /// <summary>How far a patch's centre stays from the image's edge and from masked pixels.</summary>
    private const int Inset = 6;

    /// <summary>
    /// The image's far corners are left out: a calibration target seldom reaches them, and the lens's model can be pixels off
    /// there. This is the squared radius at which that starts, where the middle of each edge is at 1 and a corner at 2.
    /// </summary>
    private const float CornerCut = 1.35f;

    /// <summary>JPEG leaves the black of a mask a little above zero.</summary>
    private const byte LightestBlack = 31;

    private readonly GrayImage? _mask = calibration.Mask is { } mask ? ImageDecoder.Decode(mask, calibration.Intrinsics) : null;

    public CameraModel Model { get; } = CameraModel.Create(calibration.Intrinsics);

    public int Width { get; } = calibration.Intrinsics.Width;

    public int Height { get; } = calibration.Intrinsics.Height;

    /// <summary>
    /// How a small patch around a direction is reshaped from one view into another that is turned against it.
    /// </summary>
    public static Matrix3x2 Reshaping(PatchCamera from, Vector3D bearing, in Matrix3D toFromFrom, PatchCamera to)
    {
        if (!from.Model.TryProject(bearing, out _, out _, out Vector3D u, out Vector3D v)
            || !to.Model.TryProject(toFromFrom * bearing, out _, out _, out Vector3D toU, out Vector3D toV))
        {
            return Matrix3x2.Identity;
        }

        // The steps on the sphere that move one pixel along each axis of the first view.
        double inverse = 1 / u.Dot(v.Cross(bearing));
        Vector3D byU = toFromFrom * (v.Cross(bearing) * inverse), byV = toFromFrom * (bearing.Cross(u) * inverse);
        return new((float)toU.Dot(byU), (float)toV.Dot(byU), (float)toU.Dot(byV), (float)toV.Dot(byV), 0, 0);
    }

    public bool TryProject(Vector3D direction, out Vector2 pixel)
    {
        bool valid = Model.TryProject(direction, out double u, out double v);
        pixel = new((float)u, (float)v);
        return valid;
    }

    /// <summary>The bearing of a pixel, provided that a patch may lie there.</summary>
    public bool TryAdmit(Vector2 pixel, out Vector3D bearing)
    {
        bearing = default;
        return Allows(pixel) && Model.TryUnproject(pixel.X, pixel.Y, out bearing);
    }

    public bool Allows(Vector2 pixel)
    {
        if (!(pixel.X >= Inset && pixel.Y >= Inset && pixel.X <= Width - 1 - Inset && pixel.Y <= Height - 1 - Inset))
        {
            return false;
        }

        if (new Vector2(2 * pixel.X / Width - 1, 2 * pixel.Y / Height - 1).LengthSquared() > CornerCut)
        {
            return false;
        }

        if (_mask is null)
        {
            return true;
        }

        int x = (int)(pixel.X + 0.5f), y = (int)(pixel.Y + 0.5f);
        for (int row = y - Inset; row <= y + Inset; row++)
        {
            if (_mask.Pixels.Span.Slice(row * Width + x - Inset, 2 * Inset + 1).ContainsAnyInRange((byte)0, LightestBlack))
            {
                return false;
            }
        }

        return true;
    }
}
