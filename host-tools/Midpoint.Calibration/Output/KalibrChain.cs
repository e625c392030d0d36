using Midpoint.Calibration.Fitting;
using Midpoint.Calibration.Results;
using Midpoint.Recordings.Configuration;
using Midpoint.Sensors;

namespace Midpoint.Calibration.Output;

/// <summary>Kalibr's camera chain. Its radial-tangential model has no k3, so a pinhole is fitted again without that.</summary>
internal static class KalibrChain
{
    public static string Of(Outcome outcome)
    {
        Fit fit = outcome.Fit.Lenses[0].Model == LensModel.Pinhole
            ? new Adjustment(outcome.Fit.WithLenses(lens => lens.WithCoefficients(LensFitter.OtherCoefficients)), Freedom.All)
                .Solve()
            : outcome.Fit;
        return string.Concat(outcome.Cameras.Select((camera, i) =>
            Section(camera.Name, fit.Lenses[i]) + (outcome.HasBaseline ? Link(fit, i) : "")));
    }

    private static string Section(string name, CameraIntrinsics lens)
    {
        bool isOmni = lens.Model == LensModel.Unified;
        double[] intrinsics = [lens.FocalU, lens.FocalV, lens.CentreU, lens.CentreV];
        return $"""
            {name}:
              camera_model: {(isOmni ? "omni" : "pinhole")}
              intrinsics: {YamlText.List(isOmni ? [lens.Xi, .. intrinsics] : intrinsics)}
              distortion_model: {(lens.Model == LensModel.Equidistant ? "equidistant" : "radtan")}
              distortion_coeffs: {YamlText.List(lens.Distortion)}
              resolution: [{lens.Width}, {lens.Height}]
              rostopic: /{name}/image_raw

            """;
    }

    private static string Link(Fit fit, int camera) => camera == 0
        ? "  cam_overlaps: [1]\n"
        : "  cam_overlaps: [0]\n  T_cn_cnm1:\n"
            + string.Concat(Mountings.Numbers(fit.FirstFromCamera[camera].Inverse()).Chunk(4)
                .Select(row => $"  - {YamlText.List(row)}\n"));
}
