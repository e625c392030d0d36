namespace Midpoint.Calibration.Planar;

/// <summary>A position or a step in a plane: an image's, or a target's.</summary>
internal readonly record struct Point2(double X, double Y)
{
    public double SquaredLength => X * X + Y * Y;

    public double Length => Math.Sqrt(SquaredLength);

    public static Point2 operator +(Point2 a, Point2 b) => new(a.X + b.X, a.Y + b.Y);

    public static Point2 operator -(Point2 a, Point2 b) => new(a.X - b.X, a.Y - b.Y);

    public static Point2 operator *(Point2 a, double scale) => new(a.X * scale, a.Y * scale);

    public static Point2 AtAngle(double angle) => new(Math.Cos(angle), Math.Sin(angle));

    public double Dot(Point2 other) => X * other.X + Y * other.Y;

    public double Cross(Point2 other) => X * other.Y - Y * other.X;
}
