using Midpoint.Recordings.Evaluation;
using Xunit.Abstractions;
using static Midpoint.Cli.Tests.Runs;

namespace Midpoint.Cli.Tests;

/// <summary>
/// Holds each real recording to the error that docs/accuracy.md or docs/aiding.md gives for it. A much smaller error fails too,
/// since the manual is then out of date.
/// </summary>
public sealed class RealRecordingTests(ITestOutputHelper log) : IDisposable
{
    private const double Tolerance = 0.2;

    private readonly ScratchFolder _scratch = new();

    /// <summary>The recording, a sensor to leave out, and the ATE in metres: from samples, and with --via-device.</summary>
    public static TheoryData<string, string?, double, double?> Documented => new()
    {
        { "euroc-mh03", null, 0.063, null },
        { "euroc-mh05", null, 0.053, 0.057 },
        { "tracks-v102", null, 0.028, 0.028 },
        { "tracks-mh05", null, 0.057, 0.054 },
        { "tracks-v201", null, 0.024, 0.024 },
        { "kitti07-tracks", null, 0.84, null },
        { "kitti07-tracks", "cam1", 3.0, null },
        { "kitti00-position", null, 1.63, 1.63 },
        { "kitti00-lidar", null, 0.73, 0.74 },
        { "comma-highway", null, 0.40, 0.39 },
        { "comma-highway", "wheel0", 3.1, null },
        { "rtk-drive", null, 1.85, 1.83 },
        { "tumvi-room1", null, 0.0019, 0.0019 },
    };

    public void Dispose() => _scratch.Dispose();

    [RecordingTheory]
    [MemberData(nameof(Documented))]
    public void The_error_is_as_documented(string name, string? ignored, double fromSamples, double? viaDevice)
    {
        string[] options = ignored is null ? [] : ["--ignore", ignored];
        double direct = AssertError(name, options, fromSamples);
        if (viaDevice is double documented)
        {
            Assert.InRange(AssertError(name, [.. options, "--via-device"], documented) / direct, 0, 1.15);
        }
    }

    [RecordingFact]
    public void A_bonnet_in_view_is_not_blamed_on_the_accelerometer()
    {
        string source = Repository.Recording("kitti07-tracks"), tracks = _scratch["car/mav0/cam0/tracks.csv"];
        foreach (string file in Directory.EnumerateFiles(source, "*", SearchOption.AllDirectories))
        {
            string copy = _scratch[Path.Combine("car", Path.GetRelativePath(source, file))];
            Directory.CreateDirectory(Path.GetDirectoryName(copy)!);
            File.WriteAllBytes(copy, File.ReadAllBytes(file));
        }

        string[] rows = File.ReadAllLines(tracks);
        IEnumerable<string> WithBonnet(IGrouping<string, string> frame, int i) => frame.Concat(Enumerable.Range(0, 50).Select(k =>
        {
            double u = 70 + k * 211 % 1090 + 0.3 * Math.Sin(i * (k + 7)), v = 315 + k * 7 % 44 + 0.3 * Math.Cos(i * (k + 3));
            return FormattableString.Invariant($"{frame.Key},{100_000_000 + k},{u:F2},{v:F2}");
        }));
        File.WriteAllLines(tracks, [rows[0], .. rows.Skip(1).GroupBy(row => row.Split(',')[0]).SelectMany(WithBonnet)]);

        var (status, results, warnings) = CommandLine.Run("check", _scratch["car"]);

        Assert.Equal(0, status);
        Assert.Contains("[own-body]", results + warnings);
    }

    private double AssertError(string name, string[] options, double documented)
    {
        string recording = Repository.Recording(name), output = Run(recording, _scratch["out"], options);
        TrajectoryScore score = Score(recording, output);
        log.WriteLine($"{name} {string.Join(' ', options)}: {score.Ate:G3} m");

        Assert.InRange(score.Ate, (1 - Tolerance) * documented, (1 + Tolerance) * documented);
        Assert.InRange(score.Coverage, 0.85, 1);
        Assert.Equal(0, Summary(output).GetProperty("resets").GetInt32());
        return score.Ate;
    }
}
