using System.Runtime.InteropServices;
using Midpoint.Geometry;
using Midpoint.Sensors;
using Midpoint.Vision;

namespace Midpoint.Estimation.Intake;

/// <summary>A track point with its unit bearing, and the derivatives of its pixel by that bearing.</summary>
internal readonly record struct Sighting(TrackPoint Point, Vector3D Bearing, VectorPair Lens)
{
    /// <summary>Null for a point that the lens cannot have seen.</summary>
    public static Sighting? Of(in TrackPoint point, CameraModel lens)
    {
        Vector3D uByBearing = default, vByBearing = default;
        bool isSeen = lens.TryUnproject(point.U, point.V, out Vector3D bearing)
            && lens.TryProject(bearing, out _, out _, out uByBearing, out vByBearing);
        return isSeen ? new Sighting(point, bearing, new VectorPair(uByBearing, vByBearing)) : null;
    }
}

/// <summary>What the cameras saw at one time, in order of track id. Frames are reused.</summary>
internal sealed class Frame(int cameras)
{
    private readonly List<Sighting>[] _sightings = [.. Enumerable.Range(0, cameras).Select(_ => new List<Sighting>())];
    private readonly bool[] _arrived = new bool[cameras];

    /// <summary>The stamp that the first camera's tracks came with.</summary>
    public long StampNs { get; set; }

    /// <summary>When it was taken, in the camera's clock: the stamp, less any jitter and any steps of that clock.</summary>
    public long CameraTimeNs { get; set; }

    /// <summary>How long after the frame before it was stamped, whether or not that one was kept.</summary>
    public long SinceLastNs { get; set; }

    /// <summary>How many frames were left out just before it, because their stamps were not later than the last.</summary>
    public int Skipped { get; set; }

    /// <summary>About how far its clock was set back just before it, if that was too far to wait for.</summary>
    public long LeapNs { get; set; }

    public bool IsComplete => Array.IndexOf(_arrived, false) < 0;

    public ReadOnlySpan<Sighting> this[int camera] => CollectionsMarshal.AsSpan(_sightings[camera]);

    public bool Has(int camera) => _arrived[camera];

    /// <summary>Where the first camera saw a track, if it did.</summary>
    public Vector3D? Bearing(long id) => IndexOf(id) is >= 0 and int index ? this[0][index].Bearing : null;

    /// <summary>A track's place among the first camera's sightings, or -1.</summary>
    public int IndexOf(long id)
    {
        ReadOnlySpan<Sighting> sightings = this[0];
        int low = 0, high = sightings.Length;
        while (low < high)
        {
            int middle = (low + high) / 2;
            (low, high) = sightings[middle].Point.Id < id ? (middle + 1, high) : (low, middle);
        }

        return low < sightings.Length && sightings[low].Point.Id == id ? low : -1;
    }

    /// <summary>Takes out of all cameras the tracks that lie on the vehicle.</summary>
    public void Remove(OwnBodyFinder finder)
    {
        foreach (List<Sighting> list in _sightings)
        {
            int kept = 0;
            for (int i = 0; i < list.Count; i++)
            {
                list[kept] = list[i];
                kept += finder.IsBody(list[i].Point.Id) ? 0 : 1;
            }

            list.RemoveRange(kept, list.Count - kept);
        }
    }

    public void Begin(long stampNs)
    {
        (StampNs, CameraTimeNs) = (stampNs, stampNs);
        Array.Clear(_arrived);
        Array.ForEach(_sightings, static list => list.Clear());
    }

    /// <summary>Leaves out points that the lens cannot have seen, and all but the first point of an id.</summary>
    /// <param name="leastForward">The least z that a bearing may have.</param>
    public void Fill(int camera, CameraModel lens, ReadOnlySpan<TrackPoint> points, double leastForward)
    {
        List<Sighting> list = _sightings[camera];
        bool isOrdered = true;
        _arrived[camera] = true;
        foreach (TrackPoint point in points)
        {
            if (Sighting.Of(point, lens) is { } sighting && sighting.Bearing.Z >= leastForward)
            {
                isOrdered &= list.Count == 0 || list[^1].Point.Id < point.Id;
                list.Add(sighting);
            }
        }

        if (!isOrdered)
        {
            list.Sort(static (a, b) => a.Point.Id.CompareTo(b.Point.Id));
            for (int i = list.Count - 1; i > 0; i--)
            {
                if (list[i].Point.Id == list[i - 1].Point.Id)
                {
                    list.RemoveAt(i);
                }
            }
        }
    }

    /// <summary>Gives a camera's points their bearings by another lens.</summary>
    public void Unproject(int camera, CameraModel lens)
    {
        List<Sighting> list = _sightings[camera];
        int kept = 0;
        for (int i = 0; i < list.Count; i++)
        {
            if (Sighting.Of(list[i].Point, lens) is { } sighting)
            {
                list[kept++] = sighting;
            }
        }

        list.RemoveRange(kept, list.Count - kept);
    }

    /// <summary>The bearings of the tracks that the first camera saw both here and in a later frame.</summary>
    public ReadOnlySpan<BearingPair> Match(Frame later, List<BearingPair> pairs)
    {
        pairs.Clear();
        ReadOnlySpan<Sighting> others = later[0];
        int next = 0;
        foreach (ref readonly Sighting sighting in this[0])
        {
            while (next < others.Length && others[next].Point.Id < sighting.Point.Id)
            {
                next++;
            }

            if (next < others.Length && others[next].Point.Id == sighting.Point.Id)
            {
                pairs.Add(new BearingPair(sighting.Bearing, others[next].Bearing));
            }
        }

        return CollectionsMarshal.AsSpan(pairs);
    }
}
