using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Recordings.Writing;
using Midpoint.Sensors;
using Midpoint.Simulation;
using static Midpoint.Recordings.Tests.Checks.Checked;

namespace Midpoint.Recordings.Tests.Checks;

/// <summary>Faults of a chip, a logger or a pose sensor that leave every row well formed.</summary>
public sealed class SensorFaultTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    [Theory]
    [InlineData(2)]
    [InlineData(0.5)]
    public void A_gyroscope_converted_for_another_range(double factor) =>
        Cured("gyro-unit", Severity.Error,
            _folder.Recording(Flight, sample => sample with { Gyroscope = sample.Gyroscope * factor }));

    [Fact]
    public void A_gyroscope_of_another_range_is_not_taken_for_degrees() =>
        Cured("gyro-unit", Severity.Error, _folder.Recording(
            ImuAlone with { Motion = MotionKind.PureRotation }, sample => sample with { Gyroscope = sample.Gyroscope * 8 }));

    [Fact]
    public void An_accelerometer_converted_for_another_range() =>
        Cured("accel-unit", Severity.Error,
            _folder.Recording(ImuAlone, sample => sample with { Accelerometer = sample.Accelerometer * 2 }));

    [Fact]
    public void A_gyroscope_that_is_off() =>
        Found("imu-frozen", Severity.Warning, _folder.Recording(ImuAlone, sample => sample with { Gyroscope = default }),
            "exactly 0");

    [Fact]
    public void A_hung_chip_becomes_a_gap()
    {
        (int count, ImuSample held) = (0, default);
        _folder.Recording(ImuAlone, sample =>
            (held = ++count is > 1000 and <= 1200 ? held : sample) with { TimeNs = sample.TimeNs });

        Assert.Equal(["imu-frozen", "imu-gap"], Check(_folder.Path).Select(finding => finding.Code).Order());
        Assert.Equal(count - 193, Made.Samples(_folder.Path).Count);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Rest_without_noise_or_with_few_digits_is_no_hung_chip(bool isCoarse)
    {
        static Vector3D Round(Vector3D v) => new(Math.Round(v.X, 1), Math.Round(v.Y, 1), Math.Round(v.Z, 1));
        Scenario resting = ImuAlone with { Rests = [new(6, 12)] };
        int count = 0;
        _folder.Recording(isCoarse ? resting : resting with { Imu = new ImuOptions { Noise = new(1e-14, 1e-14, 1e-14, 1e-14) } },
            sample => ++count > 0 && isCoarse ? new(sample.TimeNs, Round(sample.Gyroscope), Round(sample.Accelerometer)) : sample);

        Assert.Equal(count, Made.Samples(_folder.Path).Count);
    }

    [Fact]
    public void A_spike_is_left_out()
    {
        int count = 0;
        _folder.Recording(ImuAlone, sample => ++count == 900 ? sample with { Accelerometer = new(3000, 0, 0) } : sample);

        Found("imu-spike", Severity.Warning, _folder.Path, "1 sample", "line 901");
        Assert.Equal(count - 1, Made.Samples(_folder.Path).Count);
    }

    [Fact]
    public void An_imu_log_that_ends_early()
    {
        _folder.Recording(Flight);
        _folder.EditLines(Imu, lines => lines.RemoveRange(1002, lines.Count - 1002));
        Found("imu-ends-early", Severity.Warning, _folder.Path, "5.0 s");
    }

    [Fact]
    public void Poses_in_a_frame_with_y_up() => Found("frame-not-up", Severity.Warning,
        WithPoses(pose => new Pose(Rotation.Exp(Vector3D.UnitX * (-Math.PI / 2)), default) * pose), "must have z up");

    [Fact]
    public void Poses_that_turn_backwards_are_not_blamed_on_the_imu()
    {
        (Rotation True, Rotation Written)? last = null;
        string path = WithPoses(pose =>
        {
            last = (pose.Rotation, last is var (before, written) ? written * pose.Rotation.Inverse() * before : pose.Rotation);
            return pose with { Rotation = last.Value.Written };
        });
        Assert.StartsWith("pose0: ", Check(path).Single(finding => finding.Code == "axes-mirrored").Message,
            StringComparison.Ordinal);
    }

    [Fact]
    public void Wheel_speeds_in_kilometres_an_hour() => Cured("distance-mismatch", Severity.Warning, Drive(wheelScale: 3.6));

    [Fact]
    public void Wheels_that_show_a_fraction_of_the_way() =>
        Found("distance-mismatch", Severity.Warning, Drive(wheelScale: 0.1), "wheel0", "gnss0", "both wheels count up");

    public void Dispose() => _folder.Dispose();

    private string Drive(double wheelScale) => _folder.Recording(
        ImuAlone with
        {
            Duration = 26,
            Motion = MotionKind.Car,
            Aids = [new GnssOptions(), new WheelOptions { Scale = wheelScale }],
        });

    private string WithPoses(Func<Pose, Pose> change)
    {
        var simulator = new Simulator(ImuAlone with { Motion = MotionKind.PureRotation, Aids = [new PoseOptions()] });
        using var writer = new RecordingWriter(_folder.Path, simulator.Rig);
        foreach (Measurement measurement in simulator.Measurements())
        {
            writer.Write(measurement is PoseMeasurement pose
                ? pose with { WorldFromSensor = change(pose.WorldFromSensor) }
                : measurement);
        }

        return _folder.Path;
    }
}
