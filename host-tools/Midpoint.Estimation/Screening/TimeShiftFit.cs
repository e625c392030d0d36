using Midpoint.Geometry;

namespace Midpoint.Estimation.Screening;

/// <summary>How much later a frame was taken than was assumed.</summary>
/// <param name="Sigma">The standard deviation of <paramref name="Seconds"/>.</param>
/// <param name="Misfit">The median angle by which the points still miss.</param>
/// <param name="Speed">How fast the points move, in rad/s.</param>
internal readonly record struct TimeShift(double Seconds, double Sigma, double Misfit, double Speed);

/// <summary>Finds the shift in time that best carries moving points to where they were seen, with Cauchy's weights.</summary>
internal sealed class TimeShiftFit
{
    public const int MostPoints = 48;

    private const int LeastPoints = 10, Iterations = 3;

    /// <summary>The error that all points have in common: a share of their misfit, and some pixels.</summary>
    private const double CommonShare = 0.3, CommonPixels = 0.03;

    /// <summary>For each point e·e, e·v and v·v, of its error e and its velocity v.</summary>
    private readonly (double Error, double Product, double Speed)[] _points = new (double, double, double)[MostPoints];
    private int _count;

    public void Clear() => _count = 0;

    /// <param name="error">The bearing that was seen less the one expected.</param>
    /// <param name="velocity">How the expected one moves, per second.</param>
    public void Add(Vector3D error, Vector3D velocity) =>
        _points[_count++] = (error.SquaredLength, error.Dot(velocity), velocity.SquaredLength);

    /// <summary>Null if the points are too few or do not move.</summary>
    public TimeShift? Solve(double pixelAngle)
    {
        if (_count < LeastPoints)
        {
            return null;
        }

        double shift = 0, speed = 0, floor = CommonPixels * pixelAngle;
        for (int iteration = 0; iteration < Iterations; iteration++)
        {
            double scale = MedianSquare(shift) + floor * floor, weights = 0, pull = 0, information = 0;
            foreach (var point in _points.AsSpan(0, _count))
            {
                double weight = 1 / (scale + Square(point, shift));
                weights += weight;
                pull += weight * point.Product;
                information += weight * point.Speed;
            }

            (shift, speed) = (pull / information, Math.Sqrt(information / weights));
        }

        double misfit = Math.Sqrt(MedianSquare(shift));
        return speed > 0 ? new TimeShift(shift, (CommonShare * misfit + floor) / speed, misfit, speed) : null;
    }

    private static double Square((double Error, double Product, double Speed) point, double shift) =>
        Math.Max(point.Error - 2 * shift * point.Product + shift * shift * point.Speed, 0);

    private double MedianSquare(double shift)
    {
        Span<double> squares = stackalloc double[_count];
        for (int i = 0; i < _count; i++)
        {
            squares[i] = Square(_points[i], shift);
        }

        squares.Sort();
        return squares[_count / 2];
    }
}
