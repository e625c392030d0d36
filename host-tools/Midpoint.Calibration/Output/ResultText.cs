using System.Globalization;
using Midpoint.Calibration.Results;
using Midpoint.Geometry;
using static System.FormattableString;

namespace Midpoint.Calibration.Output;

/// <summary>A calibration in words, for the terminal and the report.</summary>
internal static class ResultText
{
    private const int MostDecimals = 8;

    public static string Of(Outcome outcome) =>
        string.Concat(outcome.Cameras.Select(camera => $"{camera.Name}: {Headline(camera)}\n"
            + string.Concat(camera.Parameters.Select(Cells).Select(cells => $"  {cells[0]} {cells[1],12} +- {cells[2]}\n"))))
        + (outcome.Cameras.Length > 1 ? $"{Stereo(outcome)}\n" : "");

    public static string Headline(CameraResult camera) =>
        Invariant($"{camera.Intrinsics.Model.Word()}, {camera.Intrinsics.Width}x{camera.Intrinsics.Height}, ")
        + Invariant($"from {camera.ViewsUsed} of {camera.Views.Length} views. ")
        + Invariant($"RMS {camera.Rms:F3} px, and {camera.LeftOutRms:F3} px on views left out.");

    public static string Stereo(Outcome outcome)
    {
        CameraResult second = outcome.Cameras[1];
        double Sigma(int first) => Vector3D.Read(second.PoseSigmas.AsSpan(first)).Length;
        string place = Invariant($"{1e3 * second.FirstFromCamera.Position.Length:F2} +- {1e3 * Sigma(0):F2} mm from cam0 and ");
        return Invariant($"By {outcome.PairsUsed} pairs, cam1 is {(outcome.HasBaseline ? place : "")}turned by ")
            + Invariant($"{double.RadiansToDegrees(second.FirstFromCamera.Rotation.Angle):F2} +- ")
            + Invariant($"{double.RadiansToDegrees(Sigma(3)):F2} degrees.");
    }

    /// <summary>Its name, its value and its standard deviation.</summary>
    public static string[] Cells(LensParameter parameter) =>
        [parameter.Name, Rounded(parameter.Value, parameter.Sigma), Rounded(parameter.Sigma, parameter.Sigma)];

    /// <summary>To the second digit of its standard deviation.</summary>
    private static string Rounded(double value, double sigma) => value.ToString(
        $"F{Math.Clamp(1 - Math.Floor(Math.Log10(sigma)), 0, MostDecimals)}", CultureInfo.InvariantCulture);
}
