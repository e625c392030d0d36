using System.Text.RegularExpressions;
using Midpoint.Sensors;

namespace Midpoint.Calibration.Inputs;

/// <summary>Sorts folders and files into the images of one camera, or of a stereo pair.</summary>
internal static partial class ImageSet
{
    private static readonly string[] Extensions = [".png", ".jpg", ".jpeg"];

    /// <summary>Each camera's images, the left or the first folder's first.</summary>
    public static Entry[][] Of(IReadOnlyList<string> paths)
    {
        string[] folders = paths is [var only] && Directory.Exists(only) && ImagesIn(only).Length == 0
            ? [.. Directory.GetDirectories(only).Where(folder => ImagesIn(folder).Length > 0).Order(StringComparer.Ordinal)]
            : [.. paths];
        bool isPair = folders.Length == 2 && folders.All(Directory.Exists);
        string[][] given = [.. (isPair ? folders : paths).Select(Expand)];
        string[] files = [.. given.SelectMany(some => some).DistinctBy(Path.GetFullPath)];
        if (files.Length == 0)
        {
            throw new InputException("No images are given. Name a folder of PNG or JPEG files.");
        }

        if (isPair && files.Length == given.Sum(some => some.Length))
        {
            return Paired(given[0], given[1]);
        }

        ILookup<string, string> sides = files.ToLookup(Side);
        bool isNamedPair = sides.Contains("left") && sides.Contains("right") && !sides.Contains("")
            && sides["left"].Select(Moment).Intersect(sides["right"].Select(Moment)).Any();
        return isNamedPair
            ? Paired([.. sides["left"]], [.. sides["right"]])
            : [[.. files.Select(file => new Entry(file, file))]];
    }

    /// <summary>By name; or, where no names agree and the counts do, in order.</summary>
    private static Entry[][] Paired(params string[][] cameras)
    {
        bool isByOrder = cameras[0].Length == cameras[1].Length
            && !cameras[0].Select(Moment).Intersect(cameras[1].Select(Moment)).Any();
        return [.. cameras.Select(files => files.Select((file, i) => new Entry(file, isByOrder ? $"{i}" : Moment(file)))
            .ToArray())];
    }

    private static string[] Expand(string path)
    {
        if (Directory.Exists(path))
        {
            return ImagesIn(path) is { Length: > 0 } images
                ? images
                : throw new InputException(path, null, "The folder holds no PNG or JPEG image.", "Name the folder that does.");
        }

        return !File.Exists(path) ? throw new InputException(path, null, "There is no such file or folder.", "Check its name.")
            : IsImage(path) ? [path]
            : throw new InputException(path, null, "This is not named as a PNG or JPEG image, or as a video.",
                "Convert it to PNG or MP4.");
    }

    private static string[] ImagesIn(string folder) =>
        [.. Directory.GetFiles(folder).Where(file => IsImage(file) && Path.GetFileName(file)[0] != '.')
            .Order(StringComparer.Ordinal)];

    private static bool IsImage(string file) => Extensions.Contains(Path.GetExtension(file), StringComparer.OrdinalIgnoreCase);

    /// <summary>The last "left" or "right" in the names of a file and its folder; empty if there is none.</summary>
    private static string Side(string file) => SideWord()
        .Match($"{Path.GetFileName(Path.GetDirectoryName(Path.GetFullPath(file)))}/{Path.GetFileName(file)}")
        .Value.ToLowerInvariant();

    private static string Moment(string file) => SideWord().Replace(Path.GetFileNameWithoutExtension(file), "", 1);

    [GeneratedRegex("left|right", RegexOptions.IgnoreCase | RegexOptions.RightToLeft)]
    private static partial Regex SideWord();

    /// <param name="Moment">The same for two images that were taken together.</param>
    internal sealed record Entry(string Path, string Moment);
}
