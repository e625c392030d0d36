using Midpoint.Deltas;
using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Sensors;

namespace Midpoint.Link;

/// <summary>What the host asks of a board. Null leaves the board's own setting.</summary>
public sealed record BoardOptions
{
    /// <summary>A sensor's calibration on the wire: its matrix row by row, then its offset.</summary>
    private const int MatrixValues = 9, CalibrationValues = 12;

    /// <summary>Samples a second, from 50 to 500. The board takes the nearest that its chip has.</summary>
    public int? RateHz { get; init; }

    /// <summary>Deltas a second, from 4 to 50.</summary>
    public int? DeltasPerSecond { get; init; }

    /// <summary>The gyroscope's range in deg/s, up to 2000.</summary>
    public int? GyroscopeRange { get; init; }

    /// <summary>The accelerometer's range in g, up to 16.</summary>
    public int? AccelerometerRange { get; init; }

    /// <summary>Whether raw samples are sent too, and kept as <c>imu0/samples.csv</c>.</summary>
    public bool SendsSamples { get; init; }

    /// <summary>
    /// Whether deltas come without covariance and Jacobians, which the estimator works out from the knots anyway.
    /// </summary>
    public bool OmitsUncertainty { get; init; }

    /// <summary>The calibration that the board applies to every sample before it integrates it.</summary>
    public ImuCorrection? Correction { get; init; }

    /// <summary>The noise for the board's covariance, in place of its chip's usual figures.</summary>
    public ImuNoise? Noise { get; init; }

    /// <summary>Whether data are stamped in the board's time and not the host's, for rigs that its strobe pin times.</summary>
    public bool KeepsBoardTime { get; init; }

    /// <summary>The serial port's speed.</summary>
    public int BaudRate { get; init; } = Transport.DefaultBaudRate;

    /// <summary>
    /// The message. Its revision is 0 if nothing is asked, and else a digest, so that asking again changes nothing.
    /// </summary>
    /// <exception cref="InputException">A value is out of range.</exception>
    public SettingsMessage ToMessage()
    {
        var message = new SettingsMessage
        {
            RateHz = Checked(RateHz, 50, 500, "rate in Hz"),
            DeltasPerSecond = Checked(DeltasPerSecond, 4, 50, "number of deltas a second"),
            GyroscopeRange = Checked(GyroscopeRange, 125, 2000, "gyroscope's range in deg/s"),
            AccelerometerRange = Checked(AccelerometerRange, 2, 16, "accelerometer's range in g"),
            SendsSamples = SendsSamples,
            OmitsUncertainty = OmitsUncertainty,
            HasCalibration = Correction is not null,
        };
        if (Correction is not null)
        {
            Store(Correction.GyroscopeMatrix, Correction.Bias.Gyroscope, message.Calibration);
            Store(Correction.AccelerometerMatrix, Correction.Bias.Accelerometer, message.Calibration.AsSpan(CalibrationValues));
        }

        if (Noise is var (gyroscope, gyroscopeWalk, accelerometer, accelerometerWalk))
        {
            float[] densities = [(float)gyroscope, (float)gyroscopeWalk, (float)accelerometer, (float)accelerometerWalk];
            densities.CopyTo(message.Noise, 0);
        }

        int digest = Digest(message);
        message.Revision = digest == Digest(new SettingsMessage()) ? 0 : digest | 1;
        return message;
    }

    private static int Checked(int? value, int least, int most, string name) => value < least || value > most
        ? throw new InputException($"The {name} must be from {least} to {most}, not {value}.")
        : value ?? 0;

    private static void Store(in Matrix3D matrix, Vector3D offset, Span<float> values)
    {
        for (int i = 0; i < CalibrationValues; i++)
        {
            values[i] = (float)(i < MatrixValues ? matrix[i / 3, i % 3] : offset[i - MatrixValues]);
        }
    }

    /// <summary>The CRC with which the message's frame ends.</summary>
    private static int Digest(SettingsMessage message)
    {
        var writer = new FrameWriter(new Crc32(), 0);
        message.Write(writer);
        return BitConverter.ToInt32(writer.Buffer, writer.End() - sizeof(int));
    }
}
