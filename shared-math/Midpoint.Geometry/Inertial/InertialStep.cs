namespace Midpoint.Geometry.Inertial;

/// <summary>Squared noise densities that are added to the sensor's own where its data are missing or clipped.</summary>
internal readonly record struct Doubt(double Gyroscope, double Accelerometer)
{
    public static Doubt operator +(Doubt a, Doubt b) => new(a.Gyroscope + b.Gyroscope, a.Accelerometer + b.Accelerometer);

    public static Doubt operator *(Doubt a, double scale) => new(a.Gyroscope * scale, a.Accelerometer * scale);
}

/// <summary>The time between two samples or, where there is a <paramref name="Piece"/>, between two knots.</summary>
internal record struct InertialStep(ImuSample Start, ImuSample End, KnotPiece? Piece, Doubt Doubt)
{
    /// <summary>The mid-point rule.</summary>
    public static ImuMotion Midpoint(in ImuSample start, in ImuSample end, in ImuBias bias)
    {
        double time = Nanoseconds.ToSeconds(end.TimeNs - start.TimeNs);
        Rotation turn = Rotation.Exp(((start.Gyroscope + end.Gyroscope) * 0.5 - bias.Gyroscope) * time);
        Vector3D beta = (start.Accelerometer - bias.Accelerometer + turn * (end.Accelerometer - bias.Accelerometer)) * (time / 2);
        return new(turn, beta, beta * (time / 2));
    }

    /// <summary>The motion between two times within the step. The parts of a step compose to exactly the whole.</summary>
    public readonly ImuMotion Motion(long fromNs, long toNs, in ImuBias bias) => fromNs == (Piece?.StartNs ?? Start.TimeNs)
        ? MotionUntil(toNs, bias)
        : MotionUntil(toNs, bias).After(MotionUntil(fromNs, bias), Nanoseconds.ToSeconds(toNs - fromNs));

    public readonly ImuSample ReadingAt(long timeNs)
    {
        double fraction = (timeNs - Start.TimeNs) / (double)(End.TimeNs - Start.TimeNs);
        return Piece?.ReadingAt(timeNs) ?? new(
            timeNs,
            Vector3D.Interpolate(Start.Gyroscope, End.Gyroscope, fraction),
            Vector3D.Interpolate(Start.Accelerometer, End.Accelerometer, fraction));
    }

    private readonly ImuMotion MotionUntil(long timeNs, in ImuBias bias) =>
        Piece?.MotionUntil(Nanoseconds.ToSeconds(timeNs - Piece.StartNs), bias)
        ?? Midpoint(Start, timeNs == End.TimeNs ? End : ReadingAt(timeNs), bias);
}
