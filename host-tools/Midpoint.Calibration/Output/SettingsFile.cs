using System.Text;
using Midpoint.Calibration.Results;
using Midpoint.Recordings;
using Midpoint.Recordings.Configuration;

namespace Midpoint.Calibration.Output;

/// <summary>The file for <c>--config</c>. It states no mounting on the IMU, so that a recording's own is kept.</summary>
internal static class SettingsFile
{
    public static string Of(Outcome outcome)
    {
        StringBuilder text = CalibrationFile.Begin($"Calibrated with {outcome.Target}.");
        foreach (CameraResult camera in outcome.Cameras)
        {
            text.Append(camera.Name).Append(":\n");
            CalibrationFile.AddLens(text, camera.Intrinsics);
            if (outcome.HasBaseline && camera != outcome.Cameras[0])
            {
                CalibrationFile.Add(text, Mountings.OnFirstCamera, Mountings.Numbers(camera.FirstFromCamera), perLine: 4);
            }
        }

        return text.ToString();
    }
}
