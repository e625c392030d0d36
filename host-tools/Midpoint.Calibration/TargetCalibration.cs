using Midpoint.Calibration.Inputs;
using Midpoint.Calibration.Output;
using Midpoint.Calibration.Results;
using Midpoint.Recordings.Writing;
using Midpoint.Sensors;

namespace Midpoint.Calibration;

/// <summary>A camera's or a stereo pair's calibration, from photographs of a target. It needs no first guess.</summary>
public sealed class TargetCalibration
{
    private readonly Outcome _outcome;

    internal TargetCalibration(Outcome outcome) => _outcome = outcome;

    /// <summary>One camera, or the left and the right.</summary>
    public IReadOnlyList<CameraResult> Cameras => _outcome.Cameras;

    /// <summary>What was left out or is left uncertain, and what to do about it.</summary>
    public IReadOnlyList<Finding> Findings => _outcome.Findings;

    /// <summary>The result in a few lines, for a terminal.</summary>
    public string Text => ResultText.Of(_outcome);

    /// <summary>Finds the target in each image, and fits the cameras.</summary>
    /// <param name="images">
    /// PNG and JPEG files, folders of them, or videos, which need ffmpeg. Two folders are a stereo pair, and so are files with
    /// left and right in their names.
    /// </param>
    /// <exception cref="InputException">The images cannot be read, show another target, or do not determine a lens.</exception>
    public static TargetCalibration Of(
        IReadOnlyList<string> images, CalibrationTarget target, TargetCalibrationOptions? options = null)
    {
        List<Finding> findings = [];
        using var videos = new VideoFrames();
        ImageSet.Entry[][] cameras = ImageSet.Of([.. images.SelectMany(videos.Expand)]);
        Album[] albums = [.. cameras.Select((entries, i) => Album.Read($"cam{i}", entries, target, findings))];
        Array.ForEach(albums, album => TargetCheck.Require(album, target));
        return new(Calibrator.Solve([.. albums.Select(videos.Labelled)], target, options ?? new(), [.. findings]));
    }

    /// <summary>
    /// Writes <c>calibration.yaml</c>, Kalibr's <c>camchain.yaml</c>, a ROS <c>camera_info</c> for each camera that is not omni,
    /// <c>summary.json</c> and <c>report.html</c>.
    /// </summary>
    /// <returns>The files' names.</returns>
    public IReadOnlyList<string> Write(string folder)
    {
        (string Name, string Text)[] files =
        [
            ("calibration.yaml", SettingsFile.Of(_outcome)),
            ("camchain.yaml", KalibrChain.Of(_outcome)),
            .. CameraInfo.Of(_outcome),
            ("summary.json", SummaryFile.Of(_outcome)),
            ("report.html", Report.Of(_outcome)),
        ];
        OutputFiles.Write(OutputFiles.RequireName(folder), folder, files);
        return [.. files.Select(file => file.Name)];
    }
}
