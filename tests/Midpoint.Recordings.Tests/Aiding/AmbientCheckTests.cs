using Midpoint.Geometry;
using Midpoint.Recordings.Writing;
using Midpoint.Sensors;
using Midpoint.Simulation;
using static Midpoint.Recordings.Tests.Checks.Checked;

namespace Midpoint.Recordings.Tests.Aiding;

/// <summary>What <c>check</c> makes of barometers and magnetometers.</summary>
public sealed class AmbientCheckTests : IDisposable
{
    private static readonly Scenario Both = ImuAlone with { Aids = [new BarometerOptions(), new MagnetometerOptions()] };

    private readonly ScratchFolder _folder = new();

    [Theory]
    [InlineData(MotionKind.Flight)]
    [InlineData(MotionKind.HandHeld)]
    [InlineData(MotionKind.Laps)]
    [InlineData(MotionKind.Corridor)]
    [InlineData(MotionKind.FastRotation)]
    [InlineData(MotionKind.Car)]
    public void What_the_estimator_copes_with_raises_no_alarm(MotionKind motion)
    {
        Scenario scenario = Both with
        {
            Motion = motion,
            Duration = 30,
            Rests = [new(0, 6)],
            Aids =
                [new BarometerOptions(), new MagnetometerOptions { BodyFromSensor = new(Rotation.Exp(new(1, 2, 0.5)), default) }],
        };

        Assert.Empty(Check(_folder.Recording(
            ((string[])["hard-iron", "magnetic-disturbance", "pressure-gust"]).Aggregate(scenario, ScenarioFaults.Add))));
    }

    [Theory]
    [InlineData("axes-mirrored", MotionKind.HandHeld, 1, -2, 3)]
    [InlineData("axes-mirrored", MotionKind.Flight, 1, 2, -3)]
    [InlineData("axes-mirrored", MotionKind.Flight, 2, 1, 3)]
    [InlineData("extrinsic-wrong", MotionKind.HandHeld, 2, 1, -3)]
    [InlineData("extrinsic-wrong", MotionKind.Flight, -2, 1, 3)]
    [InlineData("extrinsic-wrong", MotionKind.Flight, 3, 1, 2)]
    public void Wrong_axes_are_named_with_their_cure(string code, MotionKind motion, int x, int y, int z)
    {
        Scenario scenario = ScenarioFaults.Add(Both with { Motion = motion, Duration = 30 }, "hard-iron");
        static double Axis(Vector3D field, int axis) => Math.Sign(axis) * field[Math.Abs(axis) - 1];
        Write(scenario, reading => reading is MagnetometerMeasurement { Field: var field } compass
            ? compass with { Field = new(Axis(field, x), Axis(field, y), Axis(field, z)) }
            : reading);

        var cured = Recording.Open(_folder.Path, new() { Settings = Cured(code, Severity.Warning, _folder.Path) });

        Assert.Equal(
            new Simulator(scenario).Measurements().OfType<MagnetometerMeasurement>(), cured.Read()
                .OfType<MagnetometerMeasurement>());
    }

    [Fact]
    public void A_mounting_between_the_axes_is_named() =>
        Found("extrinsic-wrong", Severity.Warning, _folder.Recording(Both with
        {
            Aids = [new MagnetometerOptions { MountingError = new(Rotation.Exp(new(0.8, 0, 0)), default) }],
        }), "mag0", "gyroscope");

    [Fact]
    public void A_gyroscope_in_degrees_does_not_get_the_magnetometer_blamed() =>
        Cured("gyro-unit", Severity.Error, _folder.Recording(Both, sample => sample with { Gyroscope = sample.Gyroscope * 57.3 }));

    [Theory]
    [InlineData("baro0", "[Pa]", "[hPa]", "pressure-implausible")]
    [InlineData("mag0", "[T]", "[uT]", "field-implausible")]
    public void A_header_that_lies_about_the_unit(string sensor, string unit, string lie, string code)
    {
        _folder.Recording(Both);
        _folder.EditLines($"mav0/{sensor}/data.csv", lines => lines[0] = lines[0].Replace(unit, lie, StringComparison.Ordinal));

        AssertLeftOutUnlessNamed(sensor, code);
    }

    [Fact]
    public void Another_clock()
    {
        Write(Both, reading => reading is BarometerMeasurement ? reading with { TimeNs = reading.TimeNs * 2 } : reading);

        AssertLeftOutUnlessNamed("baro0", "clocks-disjoint");
    }

    [Fact]
    public void A_table_that_is_damaged_far_down()
    {
        _folder.Recording(Both);
        _folder.EditLines("mav0/mag0/data.csv", lines => lines.AddRange(Enumerable.Repeat("1,2,nan,4", 1000)));

        AssertLeftOutUnlessNamed("mag0", "bad-value");
    }

    [Fact]
    public void A_folder_without_a_table()
    {
        _folder.Recording(Both);
        File.Delete(_folder["mav0/mag0/data.csv"]);

        AssertLeftOutUnlessNamed("mag0", "unreadable");
    }

    [Fact]
    public void A_sensor_that_sticks()
    {
        Write(Both, reading => reading is BarometerMeasurement air && air.TimeNs > Both.StartNs + 6 * Nanoseconds.PerSecond
            ? air with { Pressure = 96_000 }
            : reading);

        Found("sensor-stuck", Severity.Warning, _folder.Path, "baro0", "line 152");
    }

    [Fact]
    public void Equal_readings_at_rest_are_no_fault() =>
        Assert.Empty(
            Check(_folder.Recording(Both with { Rests = [new(0, 14)], Aids = [new MagnetometerOptions { FieldSigma = 0 }] },
            stated: rig => rig with { Aids = [rig.Aids[0] with { FieldSigma = null }] })));

    public void Dispose() => _folder.Dispose();

    private void AssertLeftOutUnlessNamed(string sensor, string code)
    {
        Found(code, Severity.Warning, _folder.Path, sensor, " out. ");
        var recording = Recording.Open(_folder.Path);
        Assert.Equal([sensor == "mag0" ? "baro0" : "mag0"], recording.Rig.Aids.Select(aid => aid.Name));
        Assert.Equal([0], recording.Read().OfType<AidingMeasurement>().Select(reading => reading.Sensor).Distinct());

        Finding named = Assert.Single(Check(_folder.Path, Settings.Load(null, [$"{sensor}.time_offset=0"])));
        Assert.Equal((code, Severity.Error), (named.Code, named.Severity));
    }

    private void Write(Scenario scenario, Func<Measurement, Measurement> change)
    {
        var simulator = new Simulator(scenario);
        using var writer = new RecordingWriter(_folder.Path, simulator.Rig);
        foreach (Measurement measurement in simulator.Measurements())
        {
            writer.Write(change(measurement));
        }
    }
}
