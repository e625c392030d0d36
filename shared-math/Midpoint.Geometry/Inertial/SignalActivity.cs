namespace Midpoint.Geometry.Inertial;

/// <summary>
/// How lively a three-axis signal has been lately, which says how wrong a straight line through a gap may be. The signal is
/// modelled as a random walk (the motion) plus white jitter (noise and vibration).
/// </summary>
/// <param name="leastRandomWalk">
/// The walk's least intensity, in the signal's unit squared per second: a calm may end within a gap.
/// </param>
/// <param name="leastJitter">The variance of a sample below which no real sensor goes.</param>
internal struct SignalActivity(double leastRandomWalk, double leastJitter)
{
    private const double SmoothingTime = 0.25, Memory = 2;

    /// <summary>A signal is noisy when its second difference changes sign in at least this share of the steps.</summary>
    private const double LeastAlternation = 0.15;

    /// <summary>A straight line's squared second difference is under these shares of the jitter and of the squared step.</summary>
    private const double StraightShareOfJitter = 1e-3, StraightShareOfStep = 0.05;

    private Vector3D _previous, _slope, _secondDifference, _smooth;
    private double _departure = 30 * leastRandomWalk * SmoothingTime, _jitter, _alternation, _previousStep;
    private int _count;

    /// <summary>The walk's intensity.</summary>
    public readonly double RandomWalk => leastRandomWalk + 2 * _departure / SmoothingTime;

    /// <summary>The variance of the jitter.</summary>
    public readonly double Jitter => _jitter;

    /// <summary>
    /// Whether the last three readings of a signal that is otherwise noisy lie on a straight line. A signal that has only
    /// fallen quiet does not: its second differences are small too, but no smaller than its steps.
    /// </summary>
    public readonly bool IsStraight => _alternation > LeastAlternation && _jitter > leastJitter
        && LargestSquare(_secondDifference) < StraightShareOfJitter * _jitter
        && LargestSquare(_secondDifference) <= StraightShareOfStep * LargestSquare(_slope * _previousStep);

    /// <summary>Whether the last two readings differ.</summary>
    public readonly bool IsChanging => _slope != Vector3D.Zero;

    /// <summary>The squared density of the white noise whose integral is as uncertain as that of a line across a gap.</summary>
    public readonly double DensityAcrossGap(double length, Vector3D jump) =>
        (RandomWalk * length + LargestSquare(jump)) * length / 12 + Jitter * length / 2;

    /// <summary>The same, <paramref name="elapsed"/> seconds into a gap whose end is not yet known.</summary>
    public readonly double DensityWithinGap(double elapsed) => (RandomWalk * elapsed / 2 + Jitter) * elapsed;

    public void Add(Vector3D value, double step)
    {
        _count++;
        if (_count == 1)
        {
            _previous = _smooth = value;
            return;
        }

        Vector3D newSlope = (value - _previous) / step, lastSecondDifference = _secondDifference;
        _secondDifference = _count > 2 ? (newSlope - _slope) * Math.Min(step, _previousStep) : Vector3D.Zero;
        (_previous, _slope, _previousStep) = (value, newSlope, step);
        _smooth += (value - _smooth) * (step / (step + SmoothingTime));
        if (!IsStraight)
        {
            // Noise bends a signal to and fro from one sample to the next; smooth motion, however violent, does not.
            double weight = Math.Min(0.1, step / Memory), early = Math.Max(weight, 1.0 / (_count + 8));
            _departure += (LargestSquare(value - _smooth) - _departure) * weight;

            // A second difference of white noise has six times its variance.
            _jitter += (LargestSquare(_secondDifference) / 6 - _jitter) * early;
            _alternation += ((_secondDifference.Dot(lastSecondDifference) < 0 ? 1 : 0) - _alternation) * early;
        }

        _count = Math.Min(_count, 1 << 20);
    }

    private static double LargestSquare(Vector3D v) => Math.Max(v.X * v.X, Math.Max(v.Y * v.Y, v.Z * v.Z));
}
