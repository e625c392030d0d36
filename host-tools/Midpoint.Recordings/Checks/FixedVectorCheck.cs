using Midpoint.Geometry;
using Midpoint.Recordings.Common;
using Midpoint.Recordings.Configuration;
using Midpoint.Recordings.Streams;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Checks;

/// <summary>
/// Checks the axes of a sensor that reads a vector fixed in the world, plus an offset b fixed in the sensor. When the gyroscope
/// shows the turn R from one reading u to a later one v, then v − b = Rᵀ (u − b). That is linear in b, which is fitted by least
/// squares for each order and sign of the axes. Negating all three axes fits equally well, so turns leave two answers, of which
/// one makes the vector point down.
/// </summary>
internal sealed class FixedVectorCheck
{
    /// <summary>A pair of readings spans this angle in radians, within so many of the IMU's blocks that bias adds little.</summary>
    private const double TurnAngle = 0.2;
    private const int MostBlocksInTurn = 20, FewestTurns = 20, MostTurns = 300;
    private const long LongestStepNs = 250_000_000;

    /// <summary>A gyroscope's bias, in rad/s, that must not raise an alarm.</summary>
    private const double LargeBias = 0.03;

    /// <summary>Other axes are blamed if they leave under this share of the misfit, and rival if within this factor.</summary>
    private const double FarBetter = 0.4, AsGood = 1.5;

    /// <summary>
    /// The shares of the vector's expected change below which a misfit is no fault, and above which it always is.
    /// </summary>
    private const double HarmlessShare = 0.1, FaultyShare = 0.25;

    /// <summary>The weight of the offset's prior, as a share of the turns'.</summary>
    private const double PriorShare = 0.02;

    private readonly CheckedAid _aid;
    private readonly Turn[] _turns;

    private FixedVectorCheck(CheckedAid aid, Turn[] turns) => (_aid, _turns) = (aid, turns);

    /// <param name="vectorOf">A reading, in the sensor's frame.</param>
    /// <param name="length">The vector's usual length.</param>
    public static void Run(CheckedAid aid, Func<Measurement, Vector3D> vectorOf, double length)
    {
        Turn[] turns = [.. Turns(aid, AtBlockEnds(aid, reading => vectorOf(reading) / length)).Take(MostTurns)];
        if (turns.Length >= FewestTurns)
        {
            new FixedVectorCheck(aid, turns).Judge();
        }
    }

    /// <summary>The vector at the end of each of the IMU's blocks; null where the sensor has no readings.</summary>
    private static Vector3D?[] AtBlockEnds(CheckedAid aid, Func<Measurement, Vector3D> vectorOf)
    {
        IReadOnlyList<ImuBlock> blocks = aid.Survey.Blocks;
        var vectors = new Vector3D?[blocks.Count];
        long offsetNs = Nanoseconds.FromSeconds(aid.Calibration.TimeOffset);
        (long TimeNs, Vector3D Vector)? last = null;
        int next = 0;
        foreach (Reading reading in aid.Readings().TakeWhile(_ => next < blocks.Count))
        {
            var (timeNs, vector) = (reading.TimeNs + offsetNs, vectorOf(reading.Measurement));
            for (; next < blocks.Count && blocks[next].EndNs < timeNs; next++)
            {
                if (last is var (lastNs, before) && timeNs - lastNs < LongestStepNs)
                {
                    vectors[next] = Vector3D.Interpolate(before, vector, (blocks[next].EndNs - lastNs) / (double)(timeNs - lastNs));
                }
            }

            last = (timeNs, vector);
        }

        return vectors;
    }

    private static IEnumerable<Turn> Turns(CheckedAid aid, Vector3D?[] vectors)
    {
        IReadOnlyList<ImuBlock> blocks = aid.Survey.Blocks;
        Rotation sensorFromBody = aid.Calibration.BodyFromSensor.Rotation.Inverse();
        for (int start = 0; start < blocks.Count; start += 2)
        {
            Rotation startFromEnd = Rotation.Identity;
            int end = start, last = Math.Min(start + MostBlocksInTurn, blocks.Count - 1);
            while (end < last && startFromEnd.Angle < TurnAngle && !blocks[end + 1].SpansGap)
            {
                end++;
                startFromEnd *= Rotation.Exp(sensorFromBody * blocks[end].Gyroscope * blocks[end].Duration);
            }

            if (startFromEnd.Angle >= TurnAngle && (vectors[start], vectors[end]) is ({ } before, { } after))
            {
                yield return new Turn(before, after, startFromEnd.Inverse().ToMatrix(), startFromEnd.Angle,
                    Nanoseconds.ToSeconds(blocks[end].EndNs - blocks[start].EndNs), sensorFromBody * blocks[end].Accelerometer);
            }
        }
    }

    private void Judge()
    {
        double stated = Misfit(Matrix3D.Identity), angle = _turns.Select(turn => turn.Angle).Median();
        if (stated < HarmlessShare * angle)
        {
            return;
        }

        (Matrix3D Axes, double Misfit)[] fits = [.. AxisOrders.All.Where(PointsDown).Select(axes => (axes, Misfit(axes)))];
        double least = fits.Select(fit => fit.Misfit).DefaultIfEmpty(stated).Min();
        string evidence = $"After turns of {Wording.Degrees(angle)} its reading is {Wording.Degrees(stated)} from where the "
            + "gyroscope puts it";
        if (least < FarBetter * stated)
        {
            IEnumerable<Matrix3D> cures = fits.Where(fit => fit.Misfit <= AsGood * least).Select(fit => fit.Axes);
            Blame([.. cures.OrderByDescending(axes => axes.Trace)], $"{evidence}, and {Wording.Degrees(least)} with other axes.");
        }
        else if (stated > FaultyShare * angle + LargeBias * _turns.Select(turn => turn.Seconds).Median())
        {
            _aid.Distrust("extrinsic-wrong", $"{evidence}, and no other order of its axes fits. Check its T_BS and its clock, "
                + "calibrate it, or move it away from iron and currents.");
        }
    }

    /// <param name="cures">The changes of axes that fit, the smallest first.</param>
    private void Blame(Matrix3D[] cures, string evidence)
    {
        Matrix3D axes = cures[0] * (_aid.Settings.Find("axes") is { } given ? AxisOrders.Read(given) : Matrix3D.Identity);
        _aid.Refuse(cures[0].Determinant < 0 ? "axes-mirrored" : "extrinsic-wrong",
            $"{evidence} Use --set {_aid.Name}.axes={AxisOrders.Text(axes)} (or, south of the magnetic equator, where the field "
            + $"points up, {AxisOrders.Text(-axes)})."
            + (cures.Length > 1 ? " The motion leaves a choice of others, so compare with the board's markings." : ""));
    }

    private bool PointsDown(Matrix3D axes)
    {
        Vector3D offset = FitOffset(axes, _turns);
        return _turns.Sum(turn => (axes * turn.After - offset).Dot(turn.Up)) <= 0;
    }

    /// <summary>The median residual, as a share of the vector's length. A second fit leaves out the worst, as disturbed.</summary>
    private double Misfit(Matrix3D axes)
    {
        Vector3D rough = FitOffset(axes, _turns);
        Vector3D offset =
            FitOffset(axes, [.. _turns.OrderBy(turn => turn.Residual(axes, rough).Length).Take(_turns.Length * 3 / 4)]);
        return _turns.Select(turn => turn.Residual(axes, offset).Length).Median();
    }

    /// <summary>Turns about one axis do not show the offset along it. A weak prior holds that part at zero.</summary>
    private static Vector3D FitOffset(Matrix3D axes, Turn[] turns)
    {
        Matrix3D information = Matrix3D.Identity * (PriorShare * TurnAngle * TurnAngle * turns.Length);
        Vector3D gradient = default;
        foreach (Turn turn in turns)
        {
            Matrix3D jacobian = Matrix3D.Identity - turn.EndFromStart;
            information += jacobian.Transposed() * jacobian;
            gradient += jacobian.TransposeTimes(turn.Residual(axes, Vector3D.Zero));
        }

        return information.Inverse() * gradient;
    }

    /// <summary>
    /// Two readings, the gyroscope's turn between them, and the specific force at the second, in the sensor's frame.
    /// </summary>
    private readonly record struct Turn(
        Vector3D Before, Vector3D After, Matrix3D EndFromStart, double Angle, double Seconds, Vector3D Up)
    {
        public Vector3D Residual(in Matrix3D axes, Vector3D offset) =>
            axes * After - offset - EndFromStart * (axes * Before - offset);
    }
}
