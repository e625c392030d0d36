namespace Midpoint.Geometry.Inertial;

/// <summary>Recognises readings at the end of a sensor's range: the stated one, or else a plateau at a usual full scale.</summary>
internal struct ClippingDetector(double? statedRange, double[] usualRanges)
{
    private const double Gravity = 9.80665, Degree = Math.PI / 180;

    /// <summary>How far from a usual full scale, as a share of it, a plateau of three readings, or of two, may lie.</summary>
    private const double LooseTolerance = 0.03, TightTolerance = 0.002;

    /// <summary>The share of the range from which a reading counts as clipped.</summary>
    private const double ClippedShare = 0.995;

    private Vector3D _previous, _beforeThat;
    private double _peak, _learnedRange, _elapsed;
    private bool _wasClipped;

    /// <summary>Whether the last reading was clipped.</summary>
    public readonly bool IsClipped => _wasClipped;

    public static ClippingDetector ForGyroscope(double? range) =>
        new(range, [125 * Degree, 250 * Degree, 500 * Degree, 1000 * Degree, 2000 * Degree]);

    public static ClippingDetector ForAccelerometer(double? range) =>
        new(range, [2 * Gravity, 3 * Gravity, 4 * Gravity, 6 * Gravity, 8 * Gravity, 16 * Gravity]);

    /// <summary>
    /// Takes a reading and gives the squared noise density to add to the step that ends with it. What was cut off is taken to
    /// be about as large as the range, and of one sign for as long as the clipping lasts.
    /// </summary>
    public double Add(Vector3D value, double step)
    {
        double largest = Math.Max(Math.Abs(value.X), Math.Max(Math.Abs(value.Y), Math.Abs(value.Z)));
        _peak = Math.Max(_peak, largest);
        if (statedRange is null && largest > (1 - LooseTolerance) * usualRanges[0]
            && (IsPlateau(value, 0) || IsPlateau(value, 1) || IsPlateau(value, 2)))
        {
            _learnedRange = largest;
        }

        double range = statedRange ?? (_peak < (1 + LooseTolerance) * _learnedRange ? _learnedRange : double.PositiveInfinity);
        bool clipped = largest >= ClippedShare * range, touched = clipped || _wasClipped;
        _elapsed = touched ? _elapsed + step : 0;
        (_beforeThat, _previous, _wasClipped) = (_previous, value, clipped);
        return touched && double.IsFinite(range) ? range * range * _elapsed : 0;
    }

    /// <summary>Two equal readings count only right at a full scale: off it, as after a calibration, they may be chance.</summary>
    private readonly bool IsPlateau(Vector3D value, int axis)
    {
        double tolerance = value[axis] == _beforeThat[axis] ? LooseTolerance : TightTolerance;
        foreach (double range in usualRanges)
        {
            if (value[axis] == _previous[axis] && Math.Abs(Math.Abs(value[axis]) / range - 1) < tolerance)
            {
                return true;
            }
        }

        return false;
    }
}
