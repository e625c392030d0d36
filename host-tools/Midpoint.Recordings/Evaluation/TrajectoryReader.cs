using Midpoint.Geometry;
using Midpoint.Recordings.Common;
using Midpoint.Recordings.Tables;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Evaluation;

/// <summary>
/// Reads one trajectory file. Unlike a sensor's table, it may have any rate, any further columns, and rows in any order.
/// </summary>
/// <param name="nearNs">Rising times; when given, rows that are next to none of them are let go as the file is read.</param>
internal sealed class TrajectoryReader(string path, long[]? nearNs = null)
{
    private const int ThinningBatch = 2048;
    private const string Expected = "Each row must be \"t x y z qx qy qz qw\" (TUM), or as in EuRoC's ground truth or states.csv.";

    private readonly List<(decimal Stamp, TimedPose Pose)> _rows = [];
    private readonly List<long> _skipped = [];
    private TrajectoryColumns _columns = TrajectoryColumns.Unnamed;
    private int _thinned;
    private long? _settledUnit;

    public TrajectoryFile Read()
    {
        if (!File.Exists(path))
        {
            throw new InputException(
                path, null, "There is no such file.", "Give the path of a trajectory, such as trajectory.tum.");
        }

        TableLayout layout = TableLayout.Detect(path);
        var splitter = new FieldSplitter(layout.Separator);
        _columns = TrajectoryColumns.Of(layout);
        using var lines = new LineReader(path);
        while (lines.MoveNext())
        {
            splitter.Split(lines.Line);
            bool isRow = lines.Number >= layout.FirstRow || lines.Line is [>= (byte)'0' and <= (byte)'9', ..];
            if (isRow && splitter.Width > 0 && !TableLayout.IsComment(lines.Line) && !TryAdd(lines, splitter, layout))
            {
                _skipped.Add(lines.Number);
            }

            if (nearNs is not null && _rows.Count - _thinned > ThinningBatch)
            {
                Thin(nearNs);
            }
        }

        if (_rows.Count == 0 || _skipped.Count > _rows.Count)
        {
            throw new InputException(path, _skipped.Count > 0 ? _skipped[0] : null, "It is not a list of poses.", Expected);
        }

        List<Finding> findings = [];
        if (_skipped.Count > 0)
        {
            findings.Add(new("bad-value", Severity.Warning,
                $"{path}, line {_skipped[0]}: skipped {_skipped.Count} row(s) that do not hold a finite pose."));
        }

        return new(path, InOrder(findings), _columns.Quaternion is [int w, int x, ..] && w < x, findings);
    }

    private bool TryAdd(LineReader lines, FieldSplitter splitter, TableLayout layout)
    {
        DecimalNumber? Field(int column) =>
            DecimalNumber.TryParse(splitter.Field(lines.Line, column), layout.Point, out DecimalNumber value) ? value : null;
        double Number(int column) => Field(column)?.ToDouble() ?? double.NaN;
        Vector3D Vector(ReadOnlySpan<int> at) => new(Number(at[0]), Number(at[1]), Number(at[2]));

        Vector3D position = Vector(_columns.Position);
        if (!(position.Length < 1e12) || splitter.Count < layout.Width || Field(_columns.Time)?.ToDecimal() is not decimal stamp)
        {
            return false;
        }

        if (_rows.Count == 0)
        {
            bool isWhole = !splitter.Field(lines.Line, _columns.Time).Contains(layout.Point) || stamp > 1e17m;
            Settle(layout.Width, layout.Separator != ' ' && layout.Separator != '\t' && isWhole, lines.Number);
        }

        Rotation attitude = Rotation.Identity;
        if (_columns.Quaternion is int[] q)
        {
            var (w, v) = (Number(q[0]), Vector(q.AsSpan(1)));
            double length = Math.Sqrt(w * w + v.SquaredLength);
            if (!double.IsFinite(length))
            {
                return false;
            }

            attitude = Math.Abs(length - 1) < 0.05
                ? Rotation.FromQuaternion(w, v.X, v.Y, v.Z)
                : throw new InputException(path, lines.Number, $"The quaternion has length {length:G3}, not 1.",
                    layout.Width is 12 or 13 ? "If these are KITTI's 3x4 poses, use 'midpoint convert' on them first." : Expected);
        }

        Matrix3D Matrix(ReadOnlySpan<int> at) => new(Vector(at), Vector(at[3..]), Vector(at[6..]));
        PoseUncertainty? uncertainty = _columns.Covariance is int[] c ? new(Matrix(c), Matrix(c.AsSpan(9))) : null;
        _rows.Add((stamp, new(0, new(attitude, position)) { Uncertainty = uncertainty }));
        return true;
    }

    /// <summary>The first row decides what the header left open. Commas and whole stamps are EuRoC's, which has w first.</summary>
    private void Settle(int fields, bool likeEuroc, long number)
    {
        if (_columns == TrajectoryColumns.Unnamed && fields is > 4 and < 8)
        {
            throw new InputException(path, number, $"The row has {fields} columns.", Expected);
        }

        if (_columns.Quaternion is null && _columns.Position is [1, 2, 3] && fields >= 8)
        {
            _columns = _columns with { Quaternion = likeEuroc ? [4, 5, 6, 7] : [7, 4, 5, 6] };
        }
    }

    /// <summary>Drops each new row that lies between its neighbours in time, with no wanted time between those.</summary>
    private void Thin(long[] timesNs)
    {
        long unit = _settledUnit ??= _columns.NanosecondsPerTick ?? GuessUnit([.. _rows.Select(row => row.Stamp).Order()]);
        int Rank(decimal stamp) => timesNs.BinarySearch(long.CreateSaturating((double)stamp * unit)) is var at && at < 0 ? ~at : at;

        int kept = _thinned + 1;
        decimal before = _rows[_thinned].Stamp;
        for (int row = kept; row < _rows.Count - 1; row++)
        {
            (decimal stamp, decimal after) = (_rows[row].Stamp, _rows[row + 1].Stamp);
            if (!(before < stamp && stamp < after && Rank(before) == Rank(after)))
            {
                _rows[kept++] = _rows[row];
            }

            before = stamp;
        }

        _rows.RemoveRange(kept, _rows.Count - 1 - kept);
        _thinned = kept;
    }

    private List<TimedPose> InOrder(List<Finding> findings)
    {
        List<(decimal Stamp, TimedPose Pose)> ordered = [.. _rows.DistinctBy(row => row.Stamp).OrderBy(row => row.Stamp)];
        if (!ordered.Select(row => row.Stamp).SequenceEqual(_rows.Select(row => row.Stamp)))
        {
            findings.Add(new("stamps-unordered", Severity.Warning,
                $"{path}: the rows were put in order of time, and {_rows.Count - ordered.Count} with a repeated stamp dropped."));
        }

        decimal largest = Math.Max(Math.Abs(ordered[0].Stamp), Math.Abs(ordered[^1].Stamp));
        long unit = largest > long.MaxValue / 2
            ? 1
            : _settledUnit ?? _columns.NanosecondsPerTick ?? GuessUnit([.. ordered.Select(row => row.Stamp)]);
        if (largest > long.MaxValue / 2 / unit)
        {
            throw new InputException(path, null, $"A time stamp of {largest} is out of range.", "Give seconds or nanoseconds.");
        }

        return [.. ordered.Select(row => row.Pose with { TimeNs = (long)Math.Round(row.Stamp * unit) })];
    }

    /// <summary>The unit in which the usual step between poses lies between 2 ms and a few seconds.</summary>
    private static long GuessUnit(decimal[] stamps)
    {
        decimal[] steps = [.. stamps.Zip(stamps.Skip(1), (a, b) => b - a).Order()];
        decimal step = steps.Length > 0 ? steps[steps.Length / 2] : 0;
        bool tooLargeForSeconds = stamps[^1] > 4e9m;
        bool dateInMicroseconds = stamps[^1] is > 1e15m and <= 4e15m;
        return (step >= 9e5m && !dateInMicroseconds) || stamps[^1] > 4e15m ? 1
            : step >= 2e3m || stamps[^1] > 4e12m ? 1_000
            : tooLargeForSeconds || (step >= 5 && stamps.All(decimal.IsInteger)) ? 1_000_000
            : Nanoseconds.PerSecond;
    }
}
