using Midpoint.Estimation.Intake;
using Midpoint.Vision;

namespace Midpoint.Estimation.Visual;

/// <summary>Tells from the tracks alone whether the camera has moved.</summary>
internal sealed class ImageFlow(CameraRig rig)
{
    /// <summary>The time over which a still image means rest.</summary>
    public const long RestNs = 450_000_000;

    private const int LeastTracks = 15;

    /// <summary>In pixels: more is always motion, and less never is.</summary>
    private const double MostFlow = 3, LeastFlow = 0.25;

    private const double NoiseMargin = 1.25;

    private readonly List<BearingPair> _pairs = [];
    private readonly List<double> _flows = [];

    /// <summary>
    /// Whether the tracks have moved no farther between two frames than noise moves them between neighbouring ones.
    /// Noise moves a track as far in one frame as in ten, and motion does not.
    /// </summary>
    public bool IsStill(Frame from, Frame neighbour, Frame to)
    {
        double flow = Median(from, to);
        return flow < MostFlow && flow < NoiseMargin * Median(from, neighbour) + LeastFlow;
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
