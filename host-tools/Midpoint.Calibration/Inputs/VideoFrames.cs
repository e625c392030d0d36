using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;
using Midpoint.Sensors;

namespace Midpoint.Calibration.Inputs;

/// <summary>Lets ffmpeg turn videos into images, in a temporary folder that lasts as long as this object.</summary>
/// <param name="program">The name under which ffmpeg is run.</param>
internal sealed class VideoFrames(string program = "ffmpeg") : IDisposable
{
    /// <summary>Frames that are closer in time show nearly the same pose.</summary>
    private const double FramesPerSecond = 2;

    private static readonly string[] Extensions = [".mp4", ".m4v", ".mov", ".mkv", ".avi", ".webm", ".h264"];

    private readonly Dictionary<string, string> _labels = [];
    private DirectoryInfo? _folder;

    /// <summary>A video's frames; any other path as it is.</summary>
    public string[] Expand(string path)
    {
        if (!File.Exists(path) || !Extensions.Contains(Path.GetExtension(path), StringComparer.OrdinalIgnoreCase))
        {
            return [path];
        }

        // The frames keep the names of the video and of its folder, by which a pair is told.
        string video = Path.GetFullPath(path);
        _folder ??= Directory.CreateTempSubdirectory("midpoint-");
        string own = Path.Join($"{_labels.Count}", Path.GetFileName(Path.GetDirectoryName(video)));
        string folder = _folder.CreateSubdirectory(own).FullName;
        string stem = Path.Join(folder, Path.GetFileNameWithoutExtension(video));
        string? complaint = Run(path, $"file:{video}", $"file:{stem.Replace("%", "%%")}-%06d.png");
        string[] frames = [.. Directory.GetFiles(folder).Order(StringComparer.Ordinal)];
        if (complaint is not null || frames.Length == 0)
        {
            throw new InputException(
                path, null, $"ffmpeg cannot read the video: {complaint ?? "it has no frames"}.", "Copy or export it again.");
        }

        foreach (var (i, frame) in frames.Index())
        {
            _labels[frame] = string.Create(CultureInfo.InvariantCulture, $"{path} at {i / FramesPerSecond:F1} s");
        }

        return frames;
    }

    /// <summary>An album with each frame named by its video and its time, instead of its temporary file.</summary>
    public Album Labelled(Album album) => album with
    {
        Photographs =
            [.. album.Photographs.Select(frame => frame with { Path = _labels.GetValueOrDefault(frame.Path, frame.Path) })],
    };

    public void Dispose() => _folder?.Delete(recursive: true);

    /// <summary>The last line that ffmpeg wrote, if it failed.</summary>
    private string? Run(string path, string input, string output)
    {
        string[] arguments =
        [
            "-nostdin", "-v", "error", "-protocol_whitelist", "file", "-i", input,
            "-vf", string.Create(CultureInfo.InvariantCulture, $"fps={FramesPerSecond}:round=up"),
            "-pix_fmt", "gray", "-compression_level", "1", output,
        ];
        try
        {
            using Process ffmpeg = Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardError = true })!;
            string errors = ffmpeg.StandardError.ReadToEnd();
            ffmpeg.WaitForExit();
            return ffmpeg.ExitCode == 0 ? null : errors.Trim().Split('\n')[^1].Replace($"{input}: ", "").TrimEnd('.');
        }
        catch (Win32Exception)
        {
            throw new InputException(path, null, "Reading a video needs ffmpeg, which is not on the PATH.",
                "Install it, or give the frames as PNG or JPEG files.");
        }
    }
}
