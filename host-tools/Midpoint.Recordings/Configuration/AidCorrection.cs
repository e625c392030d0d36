using Midpoint.Geometry;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Configuration;

/// <summary>Corrects the frame and the scale in which a sensor gives positions, poses or wheel speeds.</summary>
/// <param name="Axes">Maps the frame of the file to the one that is used.</param>
/// <param name="Scale">Multiplies positions, and the left wheel's speed.</param>
internal sealed record AidCorrection(Matrix3D Axes, double Scale, double RightScale)
{
    private const string AxesKey = "frame_axes", ScaleKey = "scale";

    /// <summary>The keys of a sensor that gives its place in a frame.</summary>
    public static string[] FrameKeys => [AxesKey, ScaleKey];

    /// <summary>Null when the settings have neither key.</summary>
    public static AidCorrection? Read(SensorSettings sensor)
    {
        (Setting? order, Setting? scale) = (sensor.Find(AxesKey), sensor.Find(ScaleKey));
        if (order is null && scale is null)
        {
            return null;
        }

        Matrix3D axes = order is null ? Matrix3D.Identity : AxisOrders.Read(order);
        if (axes.Determinant < 0 && sensor.Kind.Stem != "position")
        {
            throw order!.Error("These axes are a mirror, in which an attitude has no meaning.", "Negate one more, as in y,x,-z.");
        }

        bool isWheels = !sensor.Kind.Has(AxesKey);
        double[] factors = scale?.Numbers(1, isWheels ? 2 : 1) ?? [1];
        return factors.All(factor => (isWheels ? Math.Abs(factor) : factor) is >= 1e-6 and <= 1e6)
            ? new AidCorrection(axes, factors[0], factors[^1])
            : throw scale!.Error("This is no usable factor.", "Give one such as 0.001. Only a wheel's may be negative.");
    }

    public AidCorrection Inverse() => new(Axes.Transposed(), 1 / Scale, 1 / RightScale);

    public Measurement Apply(Measurement measurement) => measurement switch
    {
        PositionMeasurement fix => fix with { Position = Axes * fix.Position * Scale },
        PoseMeasurement pose => pose with { WorldFromSensor = Apply(pose.WorldFromSensor) },
        OdometryMeasurement pose => pose with { OdometryFromSensor = Apply(pose.OdometryFromSensor) },
        WheelMeasurement wheels =>
            wheels with { LeftSpeed = wheels.LeftSpeed * Scale, RightSpeed = wheels.RightSpeed * RightScale },
        _ => measurement,
    };

    private Pose Apply(in Pose pose) => new(Rotation.FromMatrix(Axes) * pose.Rotation, Axes * pose.Position * Scale);
}
