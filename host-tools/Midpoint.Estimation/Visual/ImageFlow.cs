using Midpoint.Vision;

namespace Midpoint.Estimation;

/// <summary>Tells from the tracks alone whether the camera has moved.</summary>
internal sealed class ImageFlow(CameraRig rig)
{
    private const int LeastTracks = 15;
    private readonly List<BearingPair> _pairs = [];
    private readonly List<double> _flows = [];

    /// <summary>
    /// Whether the tracks have moved no farther between two frames than noise moves them between neighbouring ones.
    /// Noise moves a track as far in one frame as in ten, and motion does not.
    /// </summary>
    public bool IsStill(Frame from, Frame neighbour, Frame to)
    {
        double flow = Median(from, to);
        return flow < 3 && flow < 1.25 * Median(from, neighbour) + 0.25;
    }

    /// <summary>In pixels; NaN when the frames share too few tracks.</summary>
    private double Median(Frame from, Frame to)
    {
        _flows.Clear();
        foreach (BearingPair pair in from.Match(to, _pairs))
        {
            _flows.Add((pair.First - pair.Second).Length / rig.PixelAngle);
        }

        _flows.Sort();
        return _flows.Count < LeastTracks ? double.NaN : _flows[_flows.Count / 2];
    }
}
