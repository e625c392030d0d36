namespace Midpoint.Geometry.Inertial;

/// <summary>Squared noise densities that are added to the sensor's own where its data are missing or clipped.</summary>
internal readonly record struct ExtraNoise(double Gyroscope, double Accelerometer)
{
    public static ExtraNoise operator +(ExtraNoise a, ExtraNoise b) =>
        new(a.Gyroscope + b.Gyroscope, a.Accelerometer + b.Accelerometer);

    public static ExtraNoise operator *(ExtraNoise a, double scale) => new(a.Gyroscope * scale, a.Accelerometer * scale);
}

/// <summary>The time between two samples or, where there is a <paramref name="Piece"/>, between two knots.</summary>
internal record struct InertialStep(ImuSample Start, ImuSample End, KnotPiece? Piece, ExtraNoise ExtraNoise)
{
    /// <summary>
    /// Extends a motion by the time between two moments within the step. The parts of a step add up to exactly the whole.
    /// </summary>
    public readonly void Extend(ref ImuMotion motion, long fromNs, long toNs, in ImuBias bias)
    {
        if (Piece is null && fromNs == Start.TimeNs && toNs == End.TimeNs)
        {
            Midpoint(ref motion, Start, End, bias);
            return;
        }

        double duration = Nanoseconds.ToSeconds(toNs - fromNs);
        ImuMotion part = MotionUntil(toNs, bias);
        part = fromNs == (Piece?.StartNs ?? Start.TimeNs) ? part : part.After(MotionUntil(fromNs, bias), duration);
        motion = motion.Then(part, duration);
    }

    public readonly ImuSample ReadingAt(long timeNs)
    {
        double fraction = (timeNs - Start.TimeNs) / (double)(End.TimeNs - Start.TimeNs);
        return Piece?.ReadingAt(timeNs) ?? new(
            timeNs,
            Vector3D.Interpolate(Start.Gyroscope, End.Gyroscope, fraction),
            Vector3D.Interpolate(Start.Accelerometer, End.Accelerometer, fraction));
    }

    /// <summary>The mid-point rule.</summary>
    private static void Midpoint(ref ImuMotion motion, in ImuSample start, in ImuSample end, in ImuBias bias)
    {
        double half = Nanoseconds.ToSeconds(end.TimeNs - start.TimeNs) / 2;
        Rotation turned = motion.Rotation * Rotation.Exp((start.Gyroscope + end.Gyroscope - bias.Gyroscope * 2) * half);
        Vector3D forces =
            motion.Rotation * (start.Accelerometer - bias.Accelerometer) + turned * (end.Accelerometer - bias.Accelerometer);
        Vector3D beta = motion.Beta + forces * half;
        motion = new(turned, beta, motion.Alpha + (motion.Beta + beta) * half);
    }

    private readonly ImuMotion MotionUntil(long timeNs, in ImuBias bias)
    {
        if (Piece is not null)
        {
            return Piece.MotionUntil(Nanoseconds.ToSeconds(timeNs - Piece.StartNs), bias);
        }

        ImuMotion motion = ImuMotion.Identity;
        Midpoint(ref motion, Start, ReadingAt(timeNs), bias);
        return motion;
    }
}
