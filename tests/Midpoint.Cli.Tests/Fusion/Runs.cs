using System.Text.Json;
using Midpoint.Recordings.Evaluation;
using Midpoint.Recordings.Writing;
using Midpoint.Sensors;
using Midpoint.Simulation;

namespace Midpoint.Cli.Tests;

/// <summary>Makes recordings, runs them and reads the results.</summary>
internal static class Runs
{
    /// <summary>Rendered images of a quarter of the usual area, which are quick to make.</summary>
    public static CameraOptions SmallCamera { get; } =
        new() { Images = true, Intrinsics = new(LensModel.Pinhole, 320, 240, 200, 200, 160.5, 119.2) };

    public static string Record(string folder, Scenario scenario)
    {
        var simulator = new Simulator(scenario);
        using var writer = new RecordingWriter(folder, simulator.Rig);
        writer.WriteTruth(simulator.Truth().Select(truth => new TimedPose(truth.TimeNs, truth.WorldFromBody)));
        foreach (Measurement measurement in simulator.Measurements())
        {
            writer.Write(measurement);
        }

        return folder;
    }

    /// <summary>Runs a recording, which must succeed, and gives the folder of the results.</summary>
    public static string Run(string recording, string output, params string[] options)
    {
        var (code, _, error) = CommandLine.Run(["run", recording, "--out", output, .. options]);
        Assert.True(code == 0, error);
        return output;
    }

    public static JsonElement Summary(string output) => JsonElement.Parse(File.ReadAllText(Path.Combine(output, "summary.json")));

    public static string[] WarningCodes(string output) =>
        [.. Summary(output).GetProperty("warnings").EnumerateArray().Select(warning => warning.GetProperty("code").GetString()!)];

    public static IReadOnlyList<TimedPose> Poses(string folder, string name = "trajectory.tum") =>
        TrajectoryFile.Read(Path.Combine(folder, name)).Poses;

    public static TrajectoryScore Score(string recording, string output) =>
        TrajectoryScore.Of(Poses(recording, "groundtruth.tum"), Poses(output))!;

    /// <summary>All files are the same, but for the timings in the summary.</summary>
    public static void AssertSameResults(string first, string second)
    {
        static string[] Names(string folder) => [.. Directory.GetFiles(folder).Select(path => Path.GetFileName(path)).Order()];
        static IEnumerable<string> Lines(string folder, string name) =>
            File.ReadLines(Path.Combine(folder, name)).Where(line => name != "summary.json" || !line.Contains("_ms_"));

        Assert.Equal(Names(first), Names(second));
        Assert.All(Names(first), name => Assert.Equal(Lines(first, name), Lines(second, name)));
    }
}
