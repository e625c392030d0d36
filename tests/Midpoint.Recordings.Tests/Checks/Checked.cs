using System.Text.RegularExpressions;
using Midpoint.Geometry;
using Midpoint.Sensors;
using Midpoint.Simulation;

namespace Midpoint.Recordings.Tests.Checks;

/// <summary>Checks a recording for one finding, and tries the setting that its message proposes.</summary>
internal static partial class Checked
{
    public const string Imu = "mav0/imu0/data.csv";

    public static readonly Scenario Flight = new() { Duration = 14, Camera = new CameraOptions { TrackCount = 50, RateHz = 10 } };
    public static readonly Scenario ImuAlone = new() { Duration = 14, Motion = MotionKind.HandHeld, Camera = null };

    public static Rig Remount(Rig rig, Func<Pose, Pose> change) =>
        rig with { Cameras = [rig.Cameras[0] with { BodyFromCamera = change(rig.Cameras[0].BodyFromCamera) }] };

    public static IReadOnlyList<Finding> Check(string path, Settings? settings = null) =>
        RecordingCheck.All(path, new RecordingOptions { Settings = settings ?? new Settings() });

    public static Finding Found(string code, Severity severity, string path, params string[] words)
    {
        Finding finding = Assert.Single(Check(path));
        Assert.True((code, severity) == (finding.Code, finding.Severity), finding.ToString());
        Assert.All(words, word => Assert.True(finding.Message.Contains(word, StringComparison.Ordinal), finding.Message));
        return finding;
    }

    public static Settings Cured(string code, Severity severity, string path)
    {
        string advice = Found(code, severity, path).Message.Split("(or,")[0];
        var fix = Settings.Load(null, Assignment().Matches(advice).Select(match => match.Groups[1].Value));
        Assert.Empty(Check(path, fix));
        return fix;
    }

    [GeneratedRegex(@"--set (\S*[^\s,])")]
    private static partial Regex Assignment();
}
