using Midpoint.Deltas;
using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Sensors;
using static Midpoint.Deltas.UncertaintyLayout;
using static Midpoint.Geometry.Inertial.ImuDelta;

namespace Midpoint.Link;

/// <summary>Turns the board's single-precision messages into the host's types.</summary>
public static class MessageConversions
{
    /// <summary>The delta, laid between two times of the host.</summary>
    public static KnotDelta ToKnotDelta(this DeltaMessage message, long startNs, long endNs)
    {
        var knots = new Knot[message.KnotCount];
        for (int i = 0; i < knots.Length; i++)
        {
            ReadOnlySpan<float> knot = message.Knots.AsSpan(i * DeltaMessage.KnotSize);
            int reached = Math.Min((i + 1) * message.SamplesPerKnot, message.SampleCount);
            int steps = reached - i * message.SamplesPerKnot;

            // The trapezoid rule over n steps finds 1 − 1/n² of a parabola's bow.
            knots[i] = new(
                startNs + (endNs - startNs) * reached / message.SampleCount,
                new ImuMotion(
                    Rotation.FromQuaternion(knot[0], knot[1], knot[2], knot[3]), Vector(knot[4..]), Vector(knot[7..])),
                steps > 1 ? Vector(knot[10..]) / (1 - 1.0 / (steps * steps)) : null);
        }

        // What a clipped reading lacks is taken to be about as large as the range.
        double period = Nanoseconds.ToSeconds(endNs - startNs) / message.SampleCount;
        var bias = new ImuBias(Accelerometer: Vector(message.Bias.AsSpan(3)), Gyroscope: Vector(message.Bias));
        return new KnotDelta(startNs, knots, bias)
        {
            SampleCount = message.SampleCount,
            IsClipped = message.GyroscopeClipped + message.AccelerometerClipped > 0,
            RotationDoubt = message.GyroscopeClipped * period * message.GyroscopeRange * SampleFormat.Degree,
            BetaDoubt = message.AccelerometerClipped * period * message.AccelerometerRange * SampleFormat.Gravity,
            Whole = message.HasUncertainty ? UnpackUncertainty(message.Uncertainty, startNs, knots[^1], bias) : null,
        };
    }

    /// <summary>What a streaming board's status says of its IMU.</summary>
    public static ImuCalibration ToImuCalibration(this StatusMessage status) =>
        new(new ImuNoise(status.Noise[0], status.Noise[1], status.Noise[2], status.Noise[3]))
        {
            RateHz = 1e9 / status.NominalPeriodNs,
            GyroscopeRange = status.GyroscopeRange * SampleFormat.Degree,
            AccelerometerRange = status.AccelerometerRange * SampleFormat.Gravity,
        };

    /// <summary>The name of the chip that a status reports.</summary>
    public static string ChipName(this StatusMessage status) => status.ChipIdentity switch
    {
        0x68 => "MPU6050",
        0x70 => "MPU6500",
        0x71 => "MPU9250",
        0x72 => "MPU6052C",
        0x73 => "MPU9255",
        0x74 => "MPU6515",
        0x98 => "ICM20689 or clone",
        0xAF => "ICM20608",
        0xD1 => "BMI160",
        0xD3 => "BMI120",
        _ => $"chip 0x{status.ChipIdentity:X2}",
    };

    /// <summary>Why a board is not streaming and what to do about it, or null if all is well.</summary>
    public static string? Trouble(this StatusMessage status) => status.State switch
    {
        BoardState.NoChip => "No chip answers at 0x68 or 0x69. Check power, SDA and SCL.",
        BoardState.UnknownChip =>
            $"The device at 0x{status.ChipAddress:X2} identifies as 0x{status.ChipIdentity:X2}. Use an MPU6050 or a BMI160.",
        BoardState.SettingsRefused =>
            $"The {status.ChipName()} at 0x{status.ChipAddress:X2} does not keep its settings. "
            + "Check its supply, and shorten the wires.",
        _ => null,
    };

    internal static ImuSample Sample(this SamplesMessage message, int index, long timeNs)
    {
        ReadOnlySpan<short> c = message.Counts.AsSpan(6 * index);
        return new(
            timeNs,
            new Vector3D(c[0], c[1], c[2]) * ((double)message.GyroscopeRange * SampleFormat.Degree / SampleFormat.FullScale),
            new Vector3D(c[3], c[4], c[5]) * ((double)message.AccelerometerRange * SampleFormat.Gravity / SampleFormat.FullScale));
    }

    private static ImuDelta UnpackUncertainty(ReadOnlySpan<float> u, long startNs, in Knot last, in ImuBias bias)
    {
        Matrix3D endFromStart = last.Motion.Rotation.Inverse().ToMatrix();
        var whole = new ImuDelta
        {
            StartNs = startNs,
            EndNs = last.TimeNs,
            Bias = bias,
            Motion = last.Motion,
            AlphaByAccelerometerBias = Matrix(u[AlphaByAccelerometerBias..]),
            AlphaByGyroscopeBias = Matrix(u[AlphaByGyroscopeBias..]),
            BetaByAccelerometerBias = Matrix(u[BetaByAccelerometerBias..]),
            BetaByGyroscopeBias = Matrix(u[BetaByGyroscopeBias..]),
            RotationByGyroscopeBias = endFromStart * Matrix(u[BetaByAccelerometerBias..]),
        };
        whole.SetCovariance(AlphaRow, AlphaRow, Symmetric(u[AlphaAlpha..]));
        whole.SetCovariance(BetaRow, BetaRow, Symmetric(u[BetaBeta..]));
        whole.SetCovariance(AlphaRow, BetaRow, Matrix(u[AlphaBeta..]));
        whole.SetCovariance(RotationRow, AlphaRow, endFromStart * Matrix3D.Skew(Vector(u[RotationAlpha..])));
        whole.SetCovariance(RotationRow, BetaRow, endFromStart * Matrix3D.Skew(Vector(u[RotationBeta..])));
        whole.SetCovariance(RotationRow, RotationRow, Matrix3D.Identity * u[RotationVariance]);
        whole.SetCovariance(AccelerometerBiasRow, AccelerometerBiasRow, Matrix3D.Identity * u[AccelerometerBiasVariance]);
        whole.SetCovariance(GyroscopeBiasRow, GyroscopeBiasRow, Matrix3D.Identity * u[GyroscopeBiasVariance]);
        return whole;
    }

    private static Vector3D Vector(ReadOnlySpan<float> v) => new(v[0], v[1], v[2]);

    private static Matrix3D Matrix(ReadOnlySpan<float> m) => new(Vector(m), Vector(m[3..]), Vector(m[6..]));

    private static Matrix3D Symmetric(ReadOnlySpan<float> m) => new(Vector(m), new(m[1], m[3], m[4]), new(m[2], m[4], m[5]));
}
