using Midpoint.Recordings.Common;
using Midpoint.Recordings.Configuration;
using Midpoint.Recordings.Streams;
using Midpoint.Recordings.Tables;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Sources;

/// <summary>Reads a camera's list of images, or its tracks.</summary>
internal static class CameraTables
{
    private const double ShortestStep = 2.5e-3;

    private static readonly Column[] ImageColumns =
        [new(Dimension.None, ["filename", "file", "name", "image", "imagename", "path"]) { IsText = true }];

    private static readonly Column[] TrackColumns =
    [
        new(Dimension.None, ["id", "trackid", "featureid", "track", "feature", "pointid", "landmarkid"]) { IsText = true },
        new(Dimension.None, ["u", "x", "upx", "xpx", "px", "column"]),
        new(Dimension.None, ["v", "y", "vpx", "ypx", "py", "row"]),
    ];

    public static Func<int, IEnumerable<Reading>> OpenImages(string path, SensorSettings settings, FindingLog log)
    {
        var table = new SensorTable(path, ImageColumns, settings, ShortestStep, log);
        return camera => ReadImages(table, camera, log);
    }

    public static Func<int, IEnumerable<Reading>> OpenTracks(string path, SensorSettings settings, FindingLog log)
    {
        var table = new SensorTable(path, TrackColumns, settings, ShortestStep, log);
        return camera => ReadTracks(table, camera);
    }

    private static IEnumerable<Reading> ReadImages(SensorTable table, int camera, FindingLog log)
    {
        string folder = Path.GetDirectoryName(table.Path) ?? "", firstMissing = "";
        long found = 0, missing = 0;
        using SensorTable.Cursor row = table.Open();
        try
        {
            while (row.MoveNext())
            {
                string name = LineReader.Decode(row.Text(0));
                if (name.Length == 0)
                {
                    row.Reject("the file name is empty");
                    continue;
                }

                string path = Paths.Inside(Path.Join(folder, "data"), name) ?? throw new InputException(
                    table.Path, row.Line, $"{Wording.Quote(name)} reaches outside the camera's folder.",
                    "Put the images under data/, and list their names.");
                bool isUnderData = File.Exists(path);
                path = isUnderData ? path : Paths.Inside(folder, name)!;
                if (isUnderData || File.Exists(path))
                {
                    found++;
                    yield return new Reading(new ImageMeasurement(row.TimeNs, camera, new ImageFile(path)), row.Line);
                }
                else
                {
                    firstMissing = missing == 0 ? $"{Wording.Quote(name)} at line {row.Line}" : firstMissing;
                    missing++;
                }
            }
        }
        finally
        {
            if (missing > 0 && found > 0)
            {
                log.Add("images-missing", Severity.Warning, table.Path,
                    $"{missing} of {found + missing} listed images are not in data/, "
                    + $"the first being {firstMissing}. The others are used. Copy the missing ones, or remove their rows.",
                    missing + found);
            }
        }

        if (found == 0 && missing > 0)
        {
            throw new InputException(table.Path, null, $"None of the {missing} listed images is in data/, such as {firstMissing}.",
                "Copy them there, or leave the camera out with --ignore.")
            { Code = "images-missing" };
        }
    }

    private static IEnumerable<Reading> ReadTracks(SensorTable table, int camera)
    {
        var points = new List<TrackPoint>();
        var ids = new HashSet<long>();
        (long TimeNs, long Line)? frame = null;
        using var row = new SensorTable.Cursor(table) { AllowsBlankRows = true };
        while (row.MoveNext())
        {
            if (frame is var (timeNs, line) && timeNs != row.TimeNs)
            {
                yield return new Reading(new TrackMeasurement(timeNs, camera, points.ToArray()), line);
                points.Clear();
                ids.Clear();
                frame = null;
            }

            frame ??= (row.TimeNs, row.Line);
            if (row.IsBlank)
            {
                continue;
            }

            if (!row.TryGetInteger(0, out long id) || !ids.Add(id))
            {
                row.Reject("the track's id is no whole number, or occurs twice in its frame");
                continue;
            }

            points.Add(points.Count < Limits.TracksPerFrame
                ? new TrackPoint(id, row.Values[1], row.Values[2])
                : throw new InputException(
                table.Path, row.Line, $"One frame has more than the limit of {Limits.TracksPerFrame} tracks.",
                "Check the stamps, or keep fewer tracks."));
        }

        if (frame is var (lastNs, lastLine))
        {
            yield return new Reading(new TrackMeasurement(lastNs, camera, points.ToArray()), lastLine);
        }
    }
}
