using Midpoint.Geometry;
using Midpoint.Sensors;

namespace Midpoint.Estimation.Screening;

/// <summary>Says once that the vehicle is in view. A few points, or a moment, may be scenery that the camera circled.</summary>
internal sealed class OwnBodyNotice
{
    private const int LeastPoints = 6;
    private const long LeastSpanNs = 2 * Nanoseconds.PerSecond;

    private long? _sinceNs;
    private bool _isGiven;

    /// <param name="points">How many points are now masked.</param>
    public Finding? Update(long timeNs, int points)
    {
        _sinceNs = points < LeastPoints ? null : _sinceNs ?? timeNs;
        bool isDue = !_isGiven && timeNs - _sinceNs >= LeastSpanNs;
        _isGiven |= isDue;
        return !isDue ? null : new Finding("own-body", Severity.Info,
            $"{points} points stay put in the image while the camera turns: part of the vehicle, an overlay or dirt on the lens. "
            + "They are left out. A mask for the camera leaves them out from the first frame.");
    }
}
