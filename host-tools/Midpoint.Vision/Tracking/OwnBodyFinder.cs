using System.Numerics;
using System.Runtime.InteropServices;
using Midpoint.Geometry;

namespace Midpoint.Vision;

/// <summary>
/// Finds the tracks that lie on the vehicle itself: they stay put while the others move and the camera turns. Travel alone
/// proves nothing, since distant scenery stays put too. Nor does the gyroscope's plain reading, which may be its bias. A turn
/// counts where its rate changes, or where the moving tracks show it too.
/// </summary>
/// <param name="caution">How many times the usual turn it takes.</param>
internal sealed class OwnBodyFinder(double pixelAngle, double caution = 1)
{
    /// <summary>How far, in pixels, a point may stray from its mean place; and one that is known to be on the vehicle.</summary>
    private const float Reach = 2, BodyReach = 4;

    /// <summary>The pixels by which a change of rate should have moved a point, plus so many times its own scatter.</summary>
    private const double WobblePixels = 2.5, WobbleScatters = 4;

    /// <summary>The pixels by which a turn that the other tracks show should have moved it.</summary>
    private const double TurnPixels = 15;

    /// <summary>How often the average track must have left its place meanwhile.</summary>
    private const double LeastDepartures = 1.5;

    /// <summary>A track shows the gyroscope's turn if its flow differs from that by less than this share.</summary>
    private const double MostDisagreement = 0.5;

    /// <summary>Over a longer span the gyroscope's bias may change.</summary>
    private const long LongestSpanNs = 2 * Nanoseconds.PerSecond;

    private const int Memory = 256, LeastFrames = 4, LeastMovers = 10;

    private readonly Moment[] _moments = new Moment[Memory];
    private List<Stay> _stays = [], _before = [];
    private long _frame = -1, _oldest;
    private Vector3D _turn;
    private int _next, _followed, _departures, _movers, _agreeing;
    private bool _hasStayers;

    /// <summary>How many of the frame's tracks lie on the vehicle.</summary>
    public int Count { get; private set; }

    /// <summary>Begins a frame.</summary>
    /// <param name="previousFromCurrent">The camera's turn by the raw gyroscope, if that is known.</param>
    public void Begin(Rotation? previousFromCurrent)
    {
        (_before, _stays) = (_stays, _before);
        _stays.Clear();
        _frame++;
        _oldest = previousFromCurrent is null ? _frame : _oldest;
        _turn = previousFromCurrent?.Log() ?? default;
        (_next, _followed, _departures, _movers, _agreeing) = (0, 0, 0, 0, 0);
    }

    /// <summary>Adds the frame's next track. Ids must rise.</summary>
    public void Add(long id, Vector2 pixel, Vector3D bearing)
    {
        ReadOnlySpan<Stay> before = CollectionsMarshal.AsSpan(_before);
        while (_next < before.Length && before[_next].Id < id)
        {
            _next++;
        }

        var stay = new Stay { Id = id, Place = pixel, Bearing = bearing, Since = _frame };
        if (_next < before.Length && before[_next].Id == id)
        {
            ref readonly Stay last = ref before[_next];
            float square = Vector2.DistanceSquared(pixel, last.Place), reach = last.IsBody ? BodyReach : Reach;
            _followed++;
            if (square < reach * reach)
            {
                float weight = 1f / Math.Min(_frame - last.Since + 1, Memory);
                (stay.Place, stay.Scatter) = (Vector2.Lerp(last.Place, pixel, weight), float.Lerp(last.Scatter, square, weight));
                (stay.Since, stay.IsBody) = (last.Since, last.IsBody);
            }
            else
            {
                CountDeparture(last.Bearing, bearing);
            }
        }

        _stays.Add(stay);
    }

    /// <summary>Judges the frame's tracks.</summary>
    /// <returns>Whether any has newly been found on the vehicle.</returns>
    public bool End(long timeNs)
    {
        Moment last = At(Math.Max(_frame - 1, 0));
        bool isShown = _movers >= LeastMovers && 2 * _agreeing > _movers;
        _moments[_frame % Memory] = new(timeNs, last.Turn + _turn, last.ShownTurn + (isShown ? _turn : default),
            last.Departures + (double)_departures / Math.Max(_followed, 1));
        while (_frame - _oldest >= Memory || timeNs - At(_oldest).TimeNs > LongestSpanNs)
        {
            _oldest++;
        }

        bool hasNew = false;
        (Count, _hasStayers) = (0, false);
        foreach (ref Stay stay in CollectionsMarshal.AsSpan(_stays))
        {
            if (!stay.IsBody && _frame - stay.Since >= LeastFrames)
            {
                stay.IsBody = ShouldHaveMoved(stay);
                (hasNew, _hasStayers) = (hasNew || stay.IsBody, true);
            }

            Count += stay.IsBody ? 1 : 0;
        }

        return hasNew;
    }

    /// <summary>Whether one of the frame's tracks lies on the vehicle.</summary>
    public bool IsBody(long id)
    {
        int index = CollectionsMarshal.AsSpan(_stays).BinarySearch(new ById(id));
        return index >= 0 && _stays[index].IsBody;
    }

    private ref readonly Moment At(long frame) => ref _moments[frame % Memory];

    private void CountDeparture(Vector3D from, Vector3D to)
    {
        _departures++;
        if (_hasStayers)
        {
            Vector3D byTurn = from.Cross(_turn);
            _movers++;
            _agreeing += (to - from - byTurn).SquaredLength < MostDisagreement * MostDisagreement * byTurn.SquaredLength ? 1 : 0;
        }
    }

    private bool ShouldHaveMoved(in Stay stay)
    {
        long first = Math.Max(stay.Since, _oldest);
        Moment now = At(_frame);
        if (now.Departures - At(first).Departures < LeastDepartures)
        {
            return false;
        }

        bool hasTurned = (now.ShownTurn - At(first).ShownTurn).Cross(stay.Bearing).Length > caution * TurnPixels * pixelAngle;
        double limit = caution * (WobblePixels + WobbleScatters * Math.Sqrt(stay.Scatter)) * pixelAngle;
        for (long span = _frame - first; span >= LeastFrames && !hasTurned; span /= 2)
        {
            Moment from = At(_frame - span), middle = At(_frame - span / 2);
            double along = (double)(middle.TimeNs - from.TimeNs) / (now.TimeNs - from.TimeNs);
            hasTurned = (middle.Turn - from.Turn - (now.Turn - from.Turn) * along).Cross(stay.Bearing).Length > limit;
        }

        return hasTurned;
    }

    /// <summary>Running sums: of the turns, of those that the tracks showed, and of the share of tracks that moved on.</summary>
    private readonly record struct Moment(long TimeNs, Vector3D Turn, Vector3D ShownTurn, double Departures);

    private readonly record struct ById(long Id) : IComparable<Stay>
    {
        public int CompareTo(Stay other) => Id.CompareTo(other.Id);
    }

    /// <summary>Where a track has been since some frame, and its mean squared distance from there.</summary>
    private struct Stay
    {
        public long Id, Since;
        public Vector3D Bearing;
        public Vector2 Place;
        public float Scatter;
        public bool IsBody;
    }
}
