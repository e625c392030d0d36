using Midpoint.Estimation.Intake;

namespace Midpoint.Estimation.Initialization;

/// <summary>What was published for each remembered frame, so that a new window can carry on in the same world frame.</summary>
internal sealed class PublishedPoses(FrameStore frames)
{
    private readonly Queue<(long CameraTimeNs, Estimate Estimate)> _published = [];

    public void Add(Frame frame, in Estimate estimate)
    {
        while (_published.Count > 0 && _published.Peek().CameraTimeNs < frames.Recent[0].CameraTimeNs)
        {
            _published.Dequeue();
        }

        _published.Enqueue((frame.CameraTimeNs, estimate));
    }

    public Estimate? Of(Frame frame)
    {
        foreach (var (cameraTimeNs, estimate) in _published)
        {
            if (cameraTimeNs == frame.CameraTimeNs)
            {
                return estimate;
            }
        }

        return null;
    }
}
