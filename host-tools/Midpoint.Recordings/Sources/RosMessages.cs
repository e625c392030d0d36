using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Recordings.Aiding;
using Midpoint.Recordings.Bags;
using Midpoint.Recordings.Common;
using Midpoint.Recordings.Configuration;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Sources;

/// <summary>Decodes the standard messages of ROS 1 and 2, whose fields have never changed.</summary>
internal static class RosMessages
{
    public const string CameraInfo = "sensor_msgs/CameraInfo";

    /// <summary>The sensor that a channel is taken for, or null when its type or encoding is not read.</summary>
    public static SensorKind? KindOf(BagChannel channel) => channel.Encoding is not ("ros1" or "cdr") ? null : channel.Type switch
    {
        "sensor_msgs/Imu" => SensorKind.Imu,
        "sensor_msgs/Image" or "sensor_msgs/CompressedImage" => SensorKind.Camera,
        var type => AidFormats.All.FirstOrDefault(aid => aid.RosTypes.Contains(type)),
    };

    /// <summary>Null for a message that says it has no reading, as a GNSS receiver without a fix does.</summary>
    /// <exception cref="InvalidDataException">The message is malformed, or holds no usable value.</exception>
    public static Measurement? Decode(BagChannel channel, (long LogTimeNs, ReadOnlyMemory<byte> Bytes) stored, SensorKind kind,
        int sensor, string origin)
    {
        ByteReader message = AfterHeader(channel, stored.Bytes.Span, out long timeNs);
        timeNs = timeNs == 0 && stored.LogTimeNs is > Nanoseconds.PerSecond and < long.MaxValue / 2 ? stored.LogTimeNs : timeNs;
        switch (channel.Type)
        {
            case "sensor_msgs/Imu":
                // The orientation and the covariances are passed over.
                message.Doubles(4 + 9);
                var (rate, _, force) = (message.FiniteVector(), message.Doubles(9), message.FiniteVector());
                return new ImuMeasurement(new ImuSample(timeNs, rate, force));
            case "sensor_msgs/Image":
                return new ImageMeasurement(timeNs, sensor, RosImages.Read(ref message, origin));
            case "sensor_msgs/CompressedImage":
                message.Block();
                return message.Block() is ([0xFF, 0xD8, ..] or [0x89, (byte)'P', ..]) and var bytes
                    ? new ImageMeasurement(timeNs, sensor,
                        new EncodedImage(bytes.ToArray(), $"{origin} at {Wording.Seconds(timeNs)} s"))
                    : throw new InvalidDataException("it is neither JPEG nor PNG");
            default:
                return ((AidFormat)kind).Decode(channel.Type, ref message, timeNs, sensor);
        }
    }

    /// <summary>
    /// States a camera's lens from its <c>CameraInfo</c>, unless that is the empty one of an uncalibrated camera.
    /// </summary>
    public static void DescribeLens(BagChannel channel, ReadOnlySpan<byte> bytes, bool isRectified, Setting place,
        SensorSettings camera)
    {
        ByteReader message = AfterHeader(channel, bytes, out _);
        var (height, width, model) = (message.UInt32(), message.UInt32(), message.Text());
        var (distortion, raw, _, rectified) =
            (message.Doubles(message.UInt32()), message.Doubles(9), message.Doubles(9), message.Doubles(12));
        if (raw[0] > 0)
        {
            camera.Set("resolution", place.With(width, height));
            camera.Set("intrinsics", isRectified
                ? place.With(rectified[0], rectified[5], rectified[2], rectified[6])
                : place.With(raw[0], raw[4], raw[2], raw[5]));
            camera.Set("distortion_model", place.With(isRectified || model is "" or "rational_polynomial" ? "radtan" : model));
            camera.Set("distortion_coefficients", place.With(isRectified ? [] : distortion));
        }
    }

    private static ByteReader AfterHeader(BagChannel channel, ReadOnlySpan<byte> bytes, out long stampNs)
    {
        ByteReader message = channel.Encoding == "cdr" ? ByteReader.ForCdr(bytes) : new ByteReader(bytes);
        message.Take(channel.Encoding == "cdr" ? 0 : 4);
        stampNs = message.Time();
        message.Block();
        return message;
    }
}
