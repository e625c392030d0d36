using Midpoint.Sensors;

namespace Midpoint.Simulation;

/// <summary>How the lens that a rig states differs from the true one.</summary>
/// <param name="FocalScale">The stated focal lengths over the true ones.</param>
/// <param name="ShiftU">The stated centre less the true one, in pixels.</param>
/// <param name="ShiftV">Likewise, downwards.</param>
/// <param name="DistortionScale">The stated coefficients over the true ones.</param>
public sealed record LensError(double FocalScale, double ShiftU, double ShiftV, double DistortionScale)
{
    /// <summary>The calibration of another camera of the same make.</summary>
    public static LensError Rough { get; } = new(1.02, 6, -4, 0.9);

    /// <summary>A lens taken from a data sheet.</summary>
    public static LensError Guessed { get; } = new(1.1, 9, -8, 0);

    /// <summary>Whether the rig admits to it, with <see cref="CameraCalibration.IsLensGuessed"/>.</summary>
    public bool IsAdmitted { get; init; }

    internal CameraCalibration State(CameraCalibration actual)
    {
        CameraIntrinsics lens = actual.Intrinsics;
        return actual with
        {
            IsLensGuessed = IsAdmitted,
            Intrinsics = lens with
            {
                FocalU = lens.FocalU * FocalScale,
                FocalV = lens.FocalV * FocalScale,
                CentreU = lens.CentreU + ShiftU,
                CentreV = lens.CentreV + ShiftV,
                Distortion = [.. lens.Distortion.Select(coefficient => DistortionScale == 0 ? 0 : coefficient * DistortionScale)],
            },
        };
    }
}
