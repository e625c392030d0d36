namespace Midpoint.Geometry.Inertial;

/// <summary>Recognises readings at the end of a sensor's range: the stated one, or else a plateau at a usual full scale.</summary>
internal struct ClippingDetector(double? statedRange, double[] usualRanges)
{
    private const double Gravity = 9.80665, Degree = Math.PI / 180;

    private Vector3D previous;
    private double peak, learnedRange, elapsed;
    private bool wasClipped;

    /// <summary>Whether the last reading was clipped.</summary>
    public readonly bool IsClipped => wasClipped;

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
        peak = Math.Max(peak, largest);
        if (statedRange is null && largest > 0.97 * usualRanges[0]
            && (Holds(value.X, previous.X) || Holds(value.Y, previous.Y) || Holds(value.Z, previous.Z)))
        {
            learnedRange = largest;
        }

        double range = statedRange ?? (peak < 1.03 * learnedRange ? learnedRange : double.PositiveInfinity);
        bool clipped = largest >= 0.995 * range, touched = clipped || wasClipped;
        elapsed = touched ? elapsed + step : 0;
        (previous, wasClipped) = (value, clipped);
        return touched && double.IsFinite(range) ? range * range * elapsed : 0;
    }

    private readonly bool Holds(double value, double before)
    {
        foreach (double range in usualRanges)
        {
            if (value == before && Math.Abs(Math.Abs(value) / range - 1) < 0.03)
            {
                return true;
            }
        }

        return false;
    }
}
