using Midpoint.Geometry;
using Midpoint.Recordings.Common;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Checks;

/// <summary>Sees that a camera's tracks neither leave its stated image nor keep to one corner of it.</summary>
/// <param name="mayBeResized">False where the size is known from images, or a mask may hide the rest.</param>
internal sealed class ExtentCheck(CameraCalibration camera, bool mayBeResized, FindingLog log)
{
    private const long StretchNs = Nanoseconds.PerSecond;
    private const int FewestStretches = 3, StretchesForSound = 10, MostStretches = 60, MostHarmlessOutside = 5;

    /// <summary>Shares of a side: what tracks that fill an image pass, and how near an edge they come when they meet it.</summary>
    private const double Filled = 0.85, AtEdge = 0.015;

    /// <summary>The widest border that a tracker leaves, and the error of a size that is found from tracks, as shares.</summary>
    private const double WidestBorder = 0.1, ScaleTolerance = 0.005;

    /// <summary>Tracks that end at an edge are replaced. Those of a target in one corner of the view are not.</summary>
    private const double LeastTurnover = 1.5;

    private readonly List<(double Right, double Bottom)> _reaches = [];
    private readonly HashSet<long> _ids = [];
    private double _left = 1, _right, _bottom;
    private long? _stretchNs;
    private int _mostPoints, _withSomeOutside, _withManyOutside;

    public bool IsDone { get; private set; }

    private bool MayBeInCorner => mayBeResized && Math.Max(_right, _bottom) < Filled;

    public void Add(TrackMeasurement frame)
    {
        if (IsDone || frame.Points.IsEmpty)
        {
            return;
        }

        if (!(frame.TimeNs - _stretchNs < StretchNs))
        {
            CheckCorner();
            _stretchNs = frame.TimeNs;
            _reaches.Add(default);
            CheckOutside(frame.Points.Span);
            IsDone |= _reaches.Count >= (MayBeInCorner ? MostStretches : StretchesForSound);
        }

        if (MayBeInCorner)
        {
            Measure(frame.Points.Span);
        }
    }

    private void Measure(ReadOnlySpan<TrackPoint> points)
    {
        var (right, bottom) = _reaches[^1];
        foreach (var (id, u, v) in points)
        {
            var (across, down) = ((double)u / camera.Intrinsics.Width, (double)v / camera.Intrinsics.Height);
            (_left, right, bottom) = (Math.Min(_left, across), Math.Max(right, across), Math.Max(bottom, down));
            _ids.Add(id);
        }

        _reaches[^1] = (right, bottom);
        (_right, _bottom, _mostPoints) = (Math.Max(_right, right), Math.Max(_bottom, bottom), Math.Max(_mostPoints, points.Length));
    }

    /// <summary>The edge of a smaller image is sharp: stretch after stretch, the tracks come up to the same line.</summary>
    private void CheckCorner()
    {
        bool hasEdges = _reaches.Count(reach => reach.Right > _right - AtEdge) >= FewestStretches
            && _reaches.Count(reach => reach.Bottom > _bottom - AtEdge) >= FewestStretches;
        if (!MayBeInCorner || !hasEdges || _left > WidestBorder || _ids.Count < LeastTurnover * _mostPoints)
        {
            return;
        }

        // The image reaches as far as the tracks, and further by about the border that the tracker leaves on the left.
        double reach = Math.Max(_right, _bottom);
        double scale = ImageScale.Simplest(reach - ScaleTolerance, reach + 2 * Math.Max(_left, 0) + ScaleTolerance);
        var (_, width, height, _, _, _, _) = camera.Intrinsics;
        IsDone = true;
        log.Add("calibration-mismatch", Severity.Error, camera.Name,
            $"In {_reaches.Count} s, {_ids.Count} tracks fill only {_right * width:F0}x{_bottom * height:F0} pixels in the corner "
            + $"of the stated {width}x{height}. If the images were resized, and not cropped, use "
            + ImageScale.Resize(camera, scale));
    }

    private void CheckOutside(ReadOnlySpan<TrackPoint> points)
    {
        var (_, width, height, _, _, _, _) = camera.Intrinsics;
        int outside = 0;
        foreach (var (_, u, v) in points)
        {
            outside += u < 0 || v < 0 || u > 1.02 * width || v > 1.02 * height || (u < 2 && v < 2) ? 1 : 0;
        }

        // A few tracks outside may be a tracker's habit, and so only a large share stops a run.
        bool hasSome = outside > MostHarmlessOutside && outside > points.Length / 20;
        _withSomeOutside += hasSome ? 1 : 0;
        _withManyOutside += hasSome && outside > points.Length / 5 ? 1 : 0;
        if (hasSome && _withSomeOutside >= FewestStretches)
        {
            bool isSure = _withManyOutside >= Math.Max(FewestStretches, _reaches.Count / 2);
            log.Add("calibration-mismatch", isSure ? Severity.Error : Severity.Warning, camera.Name,
                $"{outside} of a frame's {points.Length} tracks are not in an image of {width}x{height}. "
                + "Give tracks in raw pixels, u before v, and the calibration of that resolution.", count: isSure ? 2 : 1);
        }
    }
}
