namespace Midpoint.Vision;

/// <summary>The distortion d(r) = r (1 + k1 r² + k2 r⁴ + k3 r⁶ + k4 r⁸), over the radii for which it rises.</summary>
internal sealed class RadialPolynomial
{
    /// <summary>Flatter than this, a pixel's noise would swing the direction wildly.</summary>
    private const double SmallestSlope = 0.02;

    private const int MostIterations = 80;

    private readonly double _k1, _k2, _k3, _k4;

    public RadialPolynomial(double k1, double k2, double k3, double k4, double largestRadius)
    {
        (_k1, _k2, _k3, _k4) = (k1, k2, k3, k4);
        double radius = 0;
        while (radius < largestRadius)
        {
            double next = Math.Min(largestRadius, radius * 1.002 + 1e-3);
            if (Slope(next * next) < SmallestSlope)
            {
                break;
            }

            radius = next;
        }

        Limit = radius;
        DistortedLimit = radius * Gain(radius * radius);
    }

    /// <summary>The largest valid radius.</summary>
    public double Limit { get; }

    public double DistortedLimit { get; }

    /// <summary>d(r) / r, from r².</summary>
    public double Gain(double squared) => 1 + squared * (_k1 + squared * (_k2 + squared * (_k3 + squared * _k4)));

    /// <summary>The derivative of <see cref="Gain"/> by r².</summary>
    public double GainSlope(double squared) => _k1 + squared * (2 * _k2 + squared * (3 * _k3 + squared * 4 * _k4));

    /// <summary>d′(r), from r².</summary>
    public double Slope(double squared) => Gain(squared) + 2 * squared * GainSlope(squared);

    /// <summary>Solves d(r) = distorted by Newton's method inside a shrinking bracket; gives the limit beyond it.</summary>
    public double Invert(double distorted, double tolerance)
    {
        double low = 0, high = Limit, radius = Math.Min(distorted, Limit);
        for (int iteration = 0; iteration < MostIterations; iteration++)
        {
            double error = radius * Gain(radius * radius) - distorted;
            double step = error / Slope(radius * radius);
            if (Math.Abs(step) < tolerance)
            {
                return radius - step;
            }

            (low, high) = error > 0 ? (low, radius) : (radius, high);
            radius = radius - step > low && radius - step < high ? radius - step : (low + high) / 2;
        }

        return radius;
    }
}
