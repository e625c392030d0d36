using Midpoint.Sensors;

namespace Midpoint.Fusion.Output;

/// <summary>
/// Writes a path on Earth as a GeoJSON line, which is valid at every moment. A line needs two points: no file has fewer.
/// </summary>
internal sealed class TrackFile(string path) : IDisposable
{
    private LineFile? _file;
    private GeodeticPoint? _first;

    public void Write(long timeNs, GeodeticPoint point)
    {
        if (_first is not { } start)
        {
            _first = point;
            return;
        }

        _file ??= Append(new LineFile(path, ending: "]}}\n")
            .Append("""{"type":"Feature","properties":{},"geometry":{"type":"LineString","coordinates":["""), start);
        Append(_file.Append(","), point).EndLine(timeNs);
    }

    public void Dispose() => _file?.Dispose();

    private static LineFile Append(LineFile file, GeodeticPoint point) => file
        .Append("[").Append(point.LongitudeDegrees, "F8").Append(",").Append(point.LatitudeDegrees, "F8")
        .Append(",").Append(point.Altitude, "F3").Append("]");
}
