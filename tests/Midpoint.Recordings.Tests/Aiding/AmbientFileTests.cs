using Midpoint.Geometry;
using Midpoint.Recordings.Writing;
using Midpoint.Sensors;
using Midpoint.Simulation;

namespace Midpoint.Recordings.Tests.Aiding;

/// <summary>The files, topics and settings of barometers and magnetometers.</summary>
public sealed class AmbientFileTests : IDisposable
{
    private static readonly Scenario Both = new()
    {
        Duration = 2,
        Camera = null,
        Aids = [new BarometerOptions(), new MagnetometerOptions { HardIron = new(3e-6, -2e-6, 1e-6), IsHardIronStated = true }],
    };

    private readonly ScratchFolder _folder = new();

    [Fact]
    public void Readings_and_calibration_come_back_as_written()
    {
        var simulator = new Simulator(Both);
        var recording = Recording.Open(_folder.Recording(Both));
        CalibrationFile.Write(_folder["calibration.yaml"], recording.Rig);

        Assert.Equal(simulator.Measurements().OfType<AidingMeasurement>(), recording.Read().OfType<AidingMeasurement>());
        Assert.Equal(simulator.Rig.Aids, recording.Rig.Aids);
        Assert.Equal(
            simulator.Rig.Aids, Settings.Load([_folder["calibration.yaml"]], null).ToRig(simulator.Rig.Imu, ["baro0", "mag0"])
                .Aids);
        Assert.Contains("declination: 4  # [deg]", File.ReadAllLines(_folder["mav0/mag0/sensor.yaml"]));
        Assert.Empty(recording.Findings);
    }

    [Theory]
    [InlineData("t,pressure", "95461", false)]
    [InlineData("t,pressure [hPa]", "954.61", false)]
    [InlineData("t,temperature (C),press_mbar", "21.5,954.61", false)]
    [InlineData("t,altitude,p (kPa)", "7,95.461", false)]
    [InlineData("t,altitude", "500", false)]
    [InlineData("t,height [ft],temp", "1640.4,21.5", false)]
    [InlineData("", "95461,21.5", false)]
    [InlineData("t,pressure", "954.61", true)]
    [InlineData("", "95.461", true)]
    public void The_pressure_at_500_metres(string header, string cells, bool isUnitAssumed)
    {
        var (readings, findings) = Made.ReadAll(Table("baro0", header, cells));

        Assert.Equal(95461, Assert.IsType<BarometerMeasurement>(readings[0]).Pressure, 0.5);
        Assert.Equal(isUnitAssumed ? ["unit-assumed"] : [], findings.Select(finding => finding.Code));
    }

    [Theory]
    [InlineData("", "2e-5,1e-6,-4e-5", null)]
    [InlineData("t,x [µT],y [µT],z [µT]", "20,1,-40", null)]
    [InlineData("t,mag_z_nT,mag_x_nT,mag_y_nT", "-40000,20000,1000", null)]
    [InlineData("t,mx (mG),my (mG),mz (mG)", "200,10,-400", null)]
    [InlineData("t,Bx [gauss],By [gauss],Bz [gauss]", "0.2,0.01,-0.4", null)]
    [InlineData("t,x,y,z", "20,1,-40", "uT")]
    [InlineData("t,x,y,z", "200,10,-400", "mG")]
    [InlineData("t,x,y,z", "0.2,0.01,-0.4", "gauss")]
    [InlineData("t,x,y,z", "20000,1000,-40000", "nT")]
    public void One_field_in_every_unit(string header, string cells, string? assumed)
    {
        var (readings, findings) = Made.ReadAll(Table("mag0", header, cells));

        Assert.InRange((Assert.IsType<MagnetometerMeasurement>(readings[0]).Field - new Vector3D(2e-5, 1e-6, -4e-5)).Length, 0,
            1e-15);
        Assert.Equal(assumed is null ? [] : [assumed], findings.Select(finding => finding.Message.Split("field_unit=")[^1]));
    }

    [Fact]
    public void A_stated_hard_iron_is_allowed_for_in_telling_the_unit()
    {
        List<Measurement> readings =
            Made.ReadAll(Table("mag0", "t,x,y,z", "420,1,-40"), Made.With("mag0.hard_iron=400uT,0,0")).Measurements;

        Assert.Equal(420e-6, Assert.IsType<MagnetometerMeasurement>(readings[0]).Field.X, 1e-15);
    }

    [Theory]
    [InlineData("baro0", "t,pressure", "12", "baro0.pressure_unit")]
    [InlineData("baro0", "t,pressure [m/s]", "95000", "line 1")]
    [InlineData("mag0", "t,x,y,z", "2000,100,-4000", "mag0.field_unit")]
    [InlineData("mag0", "t,x [uT],y,z", "20,1,-40", "Only some of the axes")]
    public void What_no_unit_explains_is_refused(string sensor, string header, string cells, string hint) =>
        Made.Refused(() => Made.ReadAll(Table(sensor, header, cells)), "data.csv", hint);

    [Fact]
    public void Settings_take_units_and_the_later_alias_wins()
    {
        Rig rig = Recording.Open(_folder.Recording(Both), Made.With(
            "baro0.height_sigma=50cm", "mag0.field_sigma=2mG", "mag0.hard_iron=1uT,0,-2uT", "mag0.declination=-90")).Rig;

        Assert.Equal(0.5, rig.Aids[0].PositionSigma);
        Assert.Equal((2e-7, new Vector3D(1e-6, 0, -2e-6), -Math.PI / 2),
            (rig.Aids[1].FieldSigma, rig.Aids[1].HardIron, rig.Aids[1].Declination));
    }

    [Theory]
    [InlineData("mag0.field_sigma=0.3", "0.3uT")]
    [InlineData("mag0.hard_iron=12,-3,5", "12uT")]
    [InlineData("mag0.declination=4W", "positive to the east")]
    [InlineData("mag0.declination=350", "-180 to 180")]
    [InlineData("mag0.field_unit=hPa", "gauss")]
    [InlineData("baro0.declination=3", "no such setting")]
    public void A_wrong_setting_is_refused(string assignment, string hint) =>
        Made.Refused(() => Recording.Open(_folder.Recording(Both), Made.With(assignment)), hint);

    [Theory]
    [InlineData("ros1-board.bag")]
    [InlineData("ros2-board.mcap")]
    public void A_bags_topics_are_read_and_two_magnetometers_do_not_stop_it(string name)
    {
        var unasked = Recording.Open(Made.Sample(name));
        Assert.Equal(["baro0"], unasked.Rig.Aids.Select(aid => aid.Name));
        Assert.Equal(96_019, unasked.Read().OfType<BarometerMeasurement>().Last().Pressure);
        Assert.Contains(unasked.Findings, finding => finding is { Code: "topic-ambiguous", Severity: Severity.Warning });

        foreach (string topic in (string[])["/mag", "/mag_raw"])
        {
            var chosen = Recording.Open(Made.Sample(name), new RecordingOptions { Topics = [topic] });
            Vector3D field = chosen.Read().OfType<MagnetometerMeasurement>().Last().Field;
            Assert.InRange((field - new Vector3D(2e-5, 1.9e-6, -4e-5)).Length, 0, 1e-15);
            Assert.Equal(topic == "/mag_raw", chosen.Findings.Any(finding => finding.Code == "unit-assumed"));
        }
    }

    [Fact]
    public void A_programs_own_sensor_is_passed_over_by_the_writers()
    {
        var simulator = new Simulator(Both);
        Rig rig = simulator.Rig with { Aids = [.. simulator.Rig.Aids, new("uwb0", AidingKind.Custom, Pose.Identity)] };
        using (var writer = new RecordingWriter(_folder.Path, rig))
        {
            writer.Write(new Range(simulator.StartNs, 2));
        }

        CalibrationFile.Write(_folder["calibration.yaml"], rig);

        Settings.Load([_folder["calibration.yaml"]], null).RejectUnbound();
        Assert.Contains("# uwb0:", File.ReadAllLines(_folder["calibration.yaml"]));
        Assert.False(Directory.Exists(_folder["mav0/uwb0"]));
    }

    public void Dispose() => _folder.Dispose();

    private string Table(string sensor, string header, string cells) =>
        _folder.File($"{sensor}/data.csv",
            string.Join('\n', [header, .. Enumerable.Range(1, 9).Select(i => $"0.{i},{cells}"), ""]));

    private sealed record Range(long TimeNs, int Sensor) : AidingMeasurement(TimeNs, Sensor);
}
