using Midpoint.Fusion;
using Midpoint.Fusion.Diagnosis;
using Midpoint.Recordings;
using Midpoint.Sensors;
using Midpoint.Simulation;

namespace Midpoint.Cli.Tests;

public sealed class DiagnosisTests : IDisposable
{
    private readonly ScratchFolder _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("mono", "cam0.distortion_model=equidistant", "lens-wrong")]
    [InlineData("positions", "position0.frame_axes=y,x,-z", "frame-not-up")]
    [InlineData("car", "wheel0.scale=-1", "distance-mismatch")]
    public void Check_and_run_name_the_mistake_and_the_printed_setting_cures_it(string rig, string mistake, string code)
    {
        Scenario scenario = rig switch { "mono" => Mistakes.Mono, "car" => Mistakes.Car, _ => Mistakes.Positions };
        string path = Runs.Record(_scratch["recording"], scenario);

        Finding named = Assert.Single(FitCheck.All(path, With(mistake)), IsFromTrials);
        RunSummary spoilt = FusionRun.Process(Recording.Open(path, With(mistake)));
        string[] cure = [.. named.Message.Split(" ; ")[0].Split("--set ")[1..].Select(setting => setting.Trim())];
        RunSummary cured = FusionRun.Process(Recording.Open(path, With([mistake, .. cure])));

        Assert.Equal(code, named.Code);
        Assert.Contains(named, spoilt.Findings);
        Assert.DoesNotContain(cured.Findings, IsFromTrials);
        Assert.InRange(cured.Score!.Ate, 0, 1.5 * FusionRun.Process(Recording.Open(path)).Score!.Ate);
    }

    [Fact]
    public void An_amendment_gives_what_reading_again_with_its_settings_gives()
    {
        Scenario scenario = Mistakes.Stereo with { Duration = 1, Aids = [new PoseOptions(), new WheelOptions()] };
        string path = Runs.Record(_scratch["recording"], scenario);
        string[] stated = ["imu0.axes=y,-x,z", "imu0.gyroscope_bias=0.1,0,0", "pose0.frame_axes=z,x,y", "wheel0.scale=2,3"];
        var recording = Recording.Open(path, With(stated));
        var standing = Amendment.Of(recording);

        Assert.All(
            Explanations.OfCalibration(standing.Rig).Concat(Explanations.OfSamples(standing))
                .Concat(Explanations.OfReadings(standing).Where(mistake => mistake.Code != "time-offset")),
            mistake =>
            {
                var again = Recording.Open(path, With([.. stated, .. mistake.Settings]));
                Amendment amended = standing.With(mistake.Settings);
                Assert.Equal(Numbers(again.Rig, again.Read()), Numbers(amended.Rig, amended.Apply(recording.Read())), Near);
                Assert.NotEqual(Numbers(recording.Rig, recording.Read()), Numbers(again.Rig, again.Read()), Near);
            });

        static bool Near(double first, double second) => Math.Abs(first - second) < 1e-9;
    }

    [Fact]
    public void A_sensor_that_no_setting_cures_is_named_by_leaving_it_out()
    {
        Scenario scenario = Mistakes.Positions with { Aids = [new PositionOptions(), new OdometryOptions()] };
        string path = Runs.Record(_scratch["recording"], scenario);

        Finding named = Assert.Single(FitCheck.All(path, With("position0.frame_axes=z,y,-x")), IsFromTrials);

        Assert.Equal("sensors-disagree", named.Code);
        Assert.EndsWith("use --ignore position0", named.Message);
    }

    [Fact]
    public void Tracks_that_are_bad_for_a_while_give_the_time_and_blame_no_setting()
    {
        var simulator = new Simulator(Mistakes.Mono with { Duration = 30 });
        var noise = new Random(1);
        using var run = new FusionRun(Recording.Open(Runs.Record(_scratch["recording"], simulator.Scenario)));
        foreach (Measurement measurement in simulator.Measurements())
        {
            bool isBad = (measurement.TimeNs - simulator.StartNs) / 1e9 is > 12 and < 20;
            run.Add(isBad && measurement is TrackMeasurement frame
                ? frame with { Points = Array.ConvertAll(frame.Points.ToArray(), Shake) }
                : measurement);
        }

        IReadOnlyList<Finding> findings = run.Finish().Findings;

        Assert.Contains("cam0 at 12 to ", Assert.Single(findings, finding => finding.Code == "sensors-disagree").Message);
        Assert.DoesNotContain(findings, IsFromTrials);

        TrackPoint Shake(TrackPoint point) => point with { U = point.U + noise.Next(40) };
    }

    [Fact]
    public void Check_gives_the_code_of_a_fault_that_a_run_copes_with()
    {
        string path = Runs.Record(_scratch["recording"], ScenarioFaults.Add(Mistakes.Mono, "unstated-shutter"));

        Assert.Contains(FitCheck.All(path, new()), finding => finding.Code == "rolling-shutter");
    }

    [Fact]
    public void A_sound_rig_that_only_turns_is_not_judged_and_not_blamed()
    {
        string path = Runs.Record(_scratch["recording"], Mistakes.Mono with { Motion = MotionKind.PureRotation, Duration = 8 });

        IReadOnlyList<Finding> findings = FitCheck.All(path, new());

        Assert.Contains(findings, finding => finding.Code == "fit-unknown");
        Assert.All(findings, finding => Assert.Equal(Severity.Info, finding.Severity));
    }

    [Fact]
    public void A_live_run_names_a_wrong_lens_model()
    {
        var simulator = new Simulator(Mistakes.Mono with { Duration = 17 });
        Rig wrong = Amendment.Of(simulator.Rig).With(["cam0.distortion_model=equidistant"]).Rig;
        using var run = new FusionRun(wrong, new() { IsLive = true });
        foreach (Measurement measurement in simulator.Measurements())
        {
            run.Add(measurement);
        }

        Finding named = Assert.Single(run.Finish().Findings, IsFromTrials);
        Assert.EndsWith("--set cam0.distortion_model=radial-tangential", named.Message);
    }

    private static bool IsFromTrials(Finding finding) => finding.Message.Contains("In trials at");

    private static RecordingOptions With(params string[] settings) => new() { Settings = Settings.Load(null, settings) };

    private static double[] Numbers(Rig rig, IEnumerable<Measurement> measurements) =>
    [
        .. rig.Cameras.SelectMany(camera => new[] { camera.Intrinsics.FocalU, (int)camera.Intrinsics.Model }),
        .. rig.Cameras.Select(camera => camera.BodyFromCamera).Concat(rig.Aids.Select(aid => aid.BodyFromSensor))
            .SelectMany(pose => new[] { pose.Position.X, pose.Position.Y, pose.Rotation.X }),
        .. measurements.SelectMany(measurement => measurement switch
        {
            ImuMeasurement { Sample: (_, var (p, q, r), var (x, y, z)) } => [p, q, r, x, y, z],
            PoseMeasurement { WorldFromSensor: (var rotation, var (x, y, z)) } => [rotation.ToMatrix()[0, 1], x, y, z],
            WheelMeasurement wheels => [wheels.LeftSpeed, wheels.RightSpeed],
            _ => new double[] { measurement.TimeNs },
        }),
    ];
}
