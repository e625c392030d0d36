using Midpoint.Geometry;

namespace Midpoint.Estimation;

/// <summary>Decides whether the newest state stays in the window.</summary>
internal sealed class KeyframePolicy(SlidingWindow window, LandmarkMap map, EstimatorOptions options)
{
    /// <summary>Frames come with jitter: one that is this little short of an interval has reached it.</summary>
    private const double Slack = 0.01;

    /// <summary>A frame that sees less than this share of the last keyframe's landmarks needs new ones.</summary>
    private const double LeastKept = 0.75;

    /// <param name="seen">How many landmarks the newest state saw.</param>
    /// <param name="sightings">How many tracks its frame has.</param>
    public bool IsKeyframe(int seen, int sightings)
    {
        WindowState newest = window.Newest, previous = window.States[^2];
        double elapsed = Nanoseconds.ToSeconds(newest.TimeNs - previous.TimeNs) + Slack;
        if (newest.IsKeyframe || elapsed >= options.MaxKeyframeInterval || seen < Math.Min(sightings / 3, 30))
        {
            return true;
        }

        double parallax = (newest.WorldFromBody.Position - previous.WorldFromBody.Position).Length * map.TypicalInverseDepth;
        return sightings > 0 && elapsed >= options.MinKeyframeInterval
            && (parallax >= options.KeyframeParallax || seen < LeastKept * map.AtKeyframe);
    }
}
