using System.Text.Json;
using System.Text.Json.Nodes;
using Midpoint.Calibration.Planar;
using Midpoint.Calibration.Results;
using Midpoint.Recordings.Configuration;

namespace Midpoint.Calibration.Output;

/// <summary>A calibration's <c>summary.json</c>.</summary>
internal static class SummaryFile
{
    private const int Version = 1;

    public static string Of(Outcome outcome) => new JsonObject
    {
        ["version"] = Version,
        ["target"] = outcome.Target.ToString(),
        ["model"] = outcome.Cameras[0].Intrinsics.Model.Word(),
        ["views_used"] = outcome.Fit.Shots.Length,
        ["rms_px"] = Number(outcome.Rms),
        ["left_out_rms_px"] = Number(outcome.LeftOutRms),
        ["shape"] = outcome.Fit.IsBent ? "bent" : "flat",
        ["target_unevenness"] = Number(outcome.Unevenness),
        ["stereo"] = outcome.Cameras.Length > 1 ? Stereo(outcome) : null,
        ["cameras"] = List(outcome.Cameras.Select(Camera)),
        ["findings"] = List(outcome.Findings.Select(finding => new JsonObject
        {
            ["code"] = finding.Code,
            ["severity"] = finding.Severity.ToString().ToLowerInvariant(),
            ["message"] = finding.Message,
        })),
    }.ToJsonString(new JsonSerializerOptions { WriteIndented = true, NewLine = "\n" }) + "\n";

    private static JsonObject Camera(CameraResult camera) => new()
    {
        ["name"] = camera.Name,
        ["resolution"] = Numbers([camera.Intrinsics.Width, camera.Intrinsics.Height]),
        ["views_used"] = camera.ViewsUsed,
        ["rms_px"] = Number(camera.Rms),
        ["rms_with_outliers_px"] = Number(camera.RmsWithOutliers),
        ["left_out_rms_px"] = Number(camera.LeftOutRms),
        ["coverage"] = camera.Coverage.Share,
        ["parameters"] = Map(camera.Parameters.Select(parameter => (parameter.Name, parameter.Value))),
        ["sigmas"] = Map(camera.Parameters.Select(parameter => (parameter.Name, parameter.Sigma))),
        ["median_error_by_model_px"] = Map(camera.Tried.Select(tried => (tried.Model.Word(), tried.Error))),
        ["views"] = List(camera.Views.Select(view => new JsonObject
        {
            ["file"] = view.Path,
            ["status"] = view.Status,
            ["corners_found"] = view.Found,
            ["corners_kept"] = view.Kept.Length,
            ["rms_px"] = Number(view.Errors.RootMeanSquare()),
            ["left_out_rms_px"] = Number(view.LeftOutErrors.RootMeanSquare()),
        })),
    };

    private static JsonObject Stereo(Outcome outcome)
    {
        CameraResult second = outcome.Cameras[1];
        return new()
        {
            ["pairs_used"] = outcome.PairsUsed,
            ["baseline_m"] = outcome.HasBaseline ? second.FirstFromCamera.Position.Length : null,
            [Mountings.OnFirstCamera] = outcome.HasBaseline ? Numbers(Mountings.Numbers(second.FirstFromCamera)) : null,
            ["position_sigmas_m"] = outcome.HasBaseline ? Numbers(second.PoseSigmas[..3]) : null,
            ["rotation_sigmas_rad"] = Numbers(second.PoseSigmas[3..]),
        };
    }

    private static JsonNode? Number(double value) => double.IsFinite(value) ? value : null;

    private static JsonArray Numbers(double[] values) => List(values.Select(Number));

    private static JsonArray List(IEnumerable<JsonNode?> items) => new(items.ToArray());

    private static JsonObject Map(IEnumerable<(string Key, double Value)> entries) =>
        new(entries.Select(entry => KeyValuePair.Create(entry.Key, Number(entry.Value))));
}
