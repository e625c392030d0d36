using Midpoint.Estimation.Aiding.BuiltIn;
using Midpoint.Estimation.Intake;
using Midpoint.Estimation.Window;

namespace Midpoint.Estimation.Initialization;

/// <summary>
/// Chooses the position and yaw of a start that no sensor fixes. A later window carries on from what an earlier one published. The
/// first has its y to the north, if a sensor knows where that is.
/// </summary>
internal sealed class WorldFrame(FrameStore frames, SensorSet sensors)
{
    private readonly Queue<(long StampNs, Estimate Estimate)> _published = [];

    /// <param name="published">What was published for the start's time or last before it, if anything was.</param>
    public StartState Place(in StartState start, Estimate? published) =>
        published is { } anchor ? start.TiedTo(anchor)
        : sensors.FindNorth(start.State) is { } north ? start.Turned(north.Turn)
        : start;

    public void Remember(Frame frame, in Estimate estimate)
    {
        while (_published.Count > 0 && _published.Peek().StampNs < frames.Recent[0].StampNs)
        {
            _published.Dequeue();
        }

        _published.Enqueue((frame.StampNs, estimate));
    }

    public Estimate? FirstPublishedFrom(long timeNs) =>
        _published.Select(static entry => (Estimate?)entry.Estimate).FirstOrDefault(estimate => estimate?.TimeNs >= timeNs);

    public Estimate? PublishedFor(Frame frame)
    {
        foreach (var (stampNs, estimate) in _published)
        {
            if (stampNs == frame.StampNs)
            {
                return estimate;
            }
        }

        return null;
    }
}
