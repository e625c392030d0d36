using Midpoint.Sensors;

namespace Midpoint.Calibration.Fitting;

/// <summary>
/// A lens as a vector of unknowns: fu, fv, cu, cv, the distortion's coefficients, and last the unified model's xi.
/// </summary>
internal static class LensValues
{
    public const int FirstCoefficient = 4;

    public static double[] Values(this CameraIntrinsics lens) =>
    [
        lens.FocalU, lens.FocalV, lens.CentreU, lens.CentreV, .. lens.Distortion,
        .. lens.Model == LensModel.Unified ? [lens.Xi] : Array.Empty<double>(),
    ];

    public static string[] Names(this CameraIntrinsics lens) => lens.Model switch
    {
        LensModel.Equidistant => ["fu", "fv", "cu", "cv", "k1", "k2", "k3", "k4"],
        LensModel.Unified => ["fu", "fv", "cu", "cv", "k1", "k2", "p1", "p2", "xi"],
        _ => ["fu", "fv", "cu", "cv", "k1", "k2", "p1", "p2", "k3"],
    };

    public static CameraIntrinsics With(this CameraIntrinsics lens, ReadOnlySpan<double> values) =>
        new(lens.Model, lens.Width, lens.Height, values[0], values[1], values[2], values[3])
        {
            Distortion = values.Slice(FirstCoefficient, lens.Distortion.Count).ToArray(),
            Xi = lens.Model == LensModel.Unified ? values[^1] : 0,
        };

    /// <summary>The lens with so many coefficients: the rest are cut off, or added as zeros.</summary>
    public static CameraIntrinsics WithCoefficients(this CameraIntrinsics lens, int count) =>
        lens with { Distortion = [.. Enumerable.Range(0, count).Select(lens.Distortion.ElementAtOrDefault)] };

    public static bool IsPossible(this CameraIntrinsics lens) =>
        lens is { FocalU: > 0, FocalV: > 0, Xi: >= 0 } && lens.Values().All(double.IsFinite);
}
