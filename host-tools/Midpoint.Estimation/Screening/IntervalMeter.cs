using Midpoint.Estimation.Intake;
using Midpoint.Estimation.Visual;
using Midpoint.Estimation.Window;
using Midpoint.Geometry;

namespace Midpoint.Estimation.Screening;

/// <summary>The time between two frames as the motion shows it, with its standard deviation.</summary>
internal readonly record struct Interval(long Ns, long SigmaNs);

/// <summary>
/// Measures the time between two frames without their stamps. The IMU carries the window's newest state on, and the landmarks'
/// depths say how each point of the earlier frame then moves; the interval is the one that brings the points to where the later
/// frame has them. Only differences count, so errors of the lens hardly matter.
/// </summary>
internal sealed class IntervalMeter(SlidingWindow window, LandmarkMap map, CameraRig cameras)
{
    /// <summary>The span over which the points' velocities are taken. A smaller shift needs no further step.</summary>
    private const long StepNs = 10_000_000;

    private const long LongestNs = 2 * Nanoseconds.PerSecond;
    private const int MostSteps = 5, RoutinePoints = 20;

    /// <summary>The share of the interval by which wrong gains, depths and focal lengths may falsify it.</summary>
    private const double ScaleError = 0.015;

    /// <summary>How far the IMU's noise and the state's errors move all points together.</summary>
    private const double PredictionPixels = 0.05;

    /// <summary>A measurement that is vaguer than this share of itself says nothing.</summary>
    private const double MostSigmaShare = 0.3;

    /// <summary>A fit may miss by this many pixels, and by this share of the way that the points have come.</summary>
    private const double MostMisfitPixels = 1.5, MostMisfitShare = 0.1;

    /// <summary>The errors are learnt over so many frames, of which none counts for more than so many times the usual.</summary>
    private const double Memory = 10, MostGrowth = 9, FirstInflation = 9;

    private readonly TimeShiftFit _fit = new();
    private readonly List<(Vector3D From, double InverseDepth, Vector3D To)> _points = new(TimeShiftFit.MostPoints);

    /// <summary>The depths that were last used. They outlast the landmarks, which end when no frame comes.</summary>
    private readonly List<(long TrackId, double InverseDepth)> _depths = new(TimeShiftFit.MostPoints);

    /// <summary>How many times their expected variance the measurements have lately had.</summary>
    private double _inflation = FirstInflation;
    private (long Ns, double Sigma) _last;

    /// <summary>Null where the frames share too few landmarks, or no interval explains them.</summary>
    /// <param name="guessNs">Where to start the search.</param>
    /// <param name="otherGuessNs">Where to start again, if that finds nothing.</param>
    /// <param name="isRoutine">Whether nothing is amiss, so that a few points will do.</param>
    public Interval? Measure(Frame earlier, Frame later, long guessNs, long otherGuessNs, bool isRoutine)
    {
        long fromNs = cameras.ToImuTime(earlier.CameraTimeNs);
        if (Math.Abs(fromNs - window.Newest.TimeNs) > LongestNs)
        {
            return null;
        }

        BodyState from = window.Newest.Values.Propagate(window.Inertial, fromNs, window.Gravity);
        Gather(earlier, later, from.WorldFromBody * cameras.BodyFromFirst.Position,
            isRoutine ? RoutinePoints : TimeShiftFit.MostPoints);
        return Search(from, guessNs) ?? Search(from, otherGuessNs);
    }

    /// <summary>Takes what the interval that was last measured has turned out to be.</summary>
    public void Learn(Interval truth)
    {
        double sigma = double.Hypot(_last.Sigma, Nanoseconds.ToSeconds(truth.SigmaNs) / Math.Sqrt(_inflation));
        double sigmas = Nanoseconds.ToSeconds(truth.Ns - _last.Ns) / sigma;
        _inflation = Math.Max(_inflation + (Math.Min(sigmas * sigmas, MostGrowth * _inflation) - _inflation) / Memory, 1);
    }

    private void Gather(Frame earlier, Frame later, Vector3D centre, int mostPoints)
    {
        _points.Clear();
        if (window.Newest.CameraTimeNs > earlier.CameraTimeNs)
        {
            foreach (var (trackId, inverseDepth) in _depths)
            {
                if (later.Bearing(trackId) is { } to && earlier.Bearing(trackId) is { } from)
                {
                    _points.Add((from, inverseDepth, to));
                }
            }

            return;
        }

        _depths.Clear();
        int count = map.Landmarks.Count, stride = Math.Max(1, count / (2 * mostPoints));
        for (int i = 0; i < count && _points.Count < mostPoints; i += stride)
        {
            Landmark landmark = map.Landmarks[i];
            if (later.Bearing(landmark.TrackId) is { } to && earlier.Bearing(landmark.TrackId) is { } from)
            {
                double stretch = (landmark.Direction + (landmark.Origin - centre) * landmark.InverseDepth).Length;
                _points.Add((from, landmark.InverseDepth / stretch, to));
                _depths.Add((landmark.TrackId, landmark.InverseDepth / stretch));
            }
        }
    }

    private Interval? Search(in BodyState from, long intervalNs)
    {
        for (int step = 0; step < MostSteps && Math.Abs(intervalNs) < LongestNs; step++)
        {
            if (Fit(from, intervalNs) is not { } shift || shift.Sigma > Nanoseconds.ToSeconds(LongestNs))
            {
                return null;
            }

            long shiftNs = Nanoseconds.FromSeconds(shift.Seconds);
            intervalNs += shiftNs;
            if (Math.Abs(shiftNs) < StepNs)
            {
                double seconds = Nanoseconds.ToSeconds(intervalNs);
                bool fits = shift.Misfit < MostMisfitPixels * cameras.PixelAngle + MostMisfitShare * shift.Speed * seconds;
                double common = shift.Sigma + PredictionPixels * cameras.PixelAngle / shift.Speed;
                double sigma = double.Hypot(common, ScaleError * seconds);
                _last = (intervalNs, sigma);
                return fits && sigma < MostSigmaShare * seconds
                    ? new(intervalNs, Nanoseconds.FromSeconds(sigma * Math.Sqrt(_inflation))) : null;
            }
        }

        return null;
    }

    private TimeShift? Fit(in BodyState from, long intervalNs)
    {
        BodyState before = from.Propagate(window.Inertial, from.TimeNs + intervalNs - StepNs, window.Gravity);
        BodyState at = before.Propagate(window.Inertial, from.TimeNs + intervalNs, window.Gravity);
        Pose worldFromEarlier = from.WorldFromBody * cameras.BodyFromFirst;
        Pose beforeFromEarlier = (before.WorldFromBody * cameras.BodyFromFirst).Inverse() * worldFromEarlier;
        Pose atFromEarlier = (at.WorldFromBody * cameras.BodyFromFirst).Inverse() * worldFromEarlier;
        Matrix3D beforeTurn = beforeFromEarlier.Rotation.ToMatrix(), atTurn = atFromEarlier.Rotation.ToMatrix();
        _fit.Clear();
        foreach (var (bearing, inverseDepth, seen) in _points)
        {
            Vector3D expected = (atTurn * bearing + atFromEarlier.Position * inverseDepth).Normalized();
            Vector3D justBefore = (beforeTurn * bearing + beforeFromEarlier.Position * inverseDepth).Normalized();
            _fit.Add(seen - expected, (expected - justBefore) / Nanoseconds.ToSeconds(StepNs));
        }

        return _fit.Solve(cameras.PixelAngle);
    }
}
