using Midpoint.Estimation.Visual;
using Midpoint.Geometry;

namespace Midpoint.Estimation.Odometry;

/// <summary>Decides whether the newest state stays in the window.</summary>
/// <param name="leastInterval">In seconds; likewise the most.</param>
/// <param name="leastParallax">The travel that makes a keyframe, as a share of the distance to the scene.</param>
internal sealed class KeyframePolicy(
    SlidingWindow window, LandmarkMap map, double leastInterval, double mostInterval, double leastParallax)
{
    /// <summary>Frames come with jitter: one that is this little short of an interval has reached it.</summary>
    private const double Slack = 0.01;

    /// <summary>A frame that sees less than this share of the last keyframe's landmarks needs new ones.</summary>
    private const double LeastKept = 0.75;

    private const int EnoughLandmarks = 30;

    /// <param name="seen">How many landmarks the newest state saw.</param>
    /// <param name="sightings">How many tracks its frame has.</param>
    public bool IsKeyframe(int seen, int sightings)
    {
        WindowState newest = window.Newest, previous = window.States[^2];
        double elapsed = Nanoseconds.ToSeconds(newest.TimeNs - previous.TimeNs) + Slack;
        bool lacksLandmarks = seen < Math.Min(sightings / 3, EnoughLandmarks);
        if (newest.IsKeyframe || elapsed >= mostInterval || lacksLandmarks)
        {
            return true;
        }

        double parallax = (newest.WorldFromBody.Position - previous.WorldFromBody.Position).Length * map.TypicalInverseDepth;
        return sightings > 0 && elapsed >= leastInterval
            && (parallax >= leastParallax || seen < LeastKept * map.AtKeyframe);
    }
}
