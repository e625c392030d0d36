using Midpoint.Estimation;
using Midpoint.Geometry;

namespace Midpoint.Fusion.Pages;

/// <summary>The latest positions of an even sample of all landmarks, in fixed memory.</summary>
internal sealed class LandmarkCloud
{
    private const int Capacity = 8000;

    private readonly Dictionary<long, Vector3D> _positions = [];
    private int _halvings;

    public void Add(ReadOnlySpan<LandmarkView> landmarks)
    {
        foreach (LandmarkView landmark in landmarks)
        {
            if (IsSampled(landmark.TrackId))
            {
                _positions[landmark.TrackId] = landmark.Position;
            }
        }

        if (_positions.Count > Capacity)
        {
            _halvings++;
            foreach (long id in _positions.Keys.Where(id => !IsSampled(id)))
            {
                _positions.Remove(id);
            }
        }
    }

    public Vector3D[] ToArray() => [.. _positions.Values];

    // Fibonacci hashing (Knuth, The Art of Computer Programming, vol. 3, section 6.4), so that the sample is even
    // whatever pattern the ids follow.
    private bool IsSampled(long id) => unchecked((ulong)id * 0x9E3779B97F4A7C15) <= ulong.MaxValue >> _halvings;
}
