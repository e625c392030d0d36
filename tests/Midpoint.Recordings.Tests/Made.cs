using Midpoint.Geometry.Inertial;
using Midpoint.Recordings.Common;
using Midpoint.Recordings.Sources;
using Midpoint.Recordings.Streams;
using Midpoint.Recordings.Writing;
using Midpoint.Sensors;
using Midpoint.Simulation;

namespace Midpoint.Recordings.Tests;

/// <summary>Makes the files that tests read, and reads them.</summary>
internal static class Made
{
    public static string Sample(string name) =>
        Path.Combine(Repository.Root, "tests", "Midpoint.Recordings.Tests", "Samples", name);

    public static RecordingOptions With(params string[] assignments) => new() { Settings = Settings.Load(null, assignments) };

    public static string File(this ScratchFolder folder, string name, string text)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(folder[name])!);
        System.IO.File.WriteAllText(folder[name], text);
        return folder[name];
    }

    /// <summary>Writes a simulated recording, with its IMU's samples and its stated rig changed at will.</summary>
    public static string Recording(
        this ScratchFolder folder, Scenario scenario, Func<ImuSample, ImuSample>? imu = null, Func<Rig, Rig>? stated = null) =>
        folder.Tampered(scenario,
            next => imu is not null && next is ImuMeasurement { Sample: var sample } ? new ImuMeasurement(imu(sample)) : next,
            stated);

    /// <summary>Writes a simulated recording, with any measurement changed or left out.</summary>
    public static string Tampered(
        this ScratchFolder folder, Scenario scenario, Func<Measurement, Measurement?> change, Func<Rig, Rig>? stated = null)
    {
        var simulator = new Simulator(scenario);
        using var writer = new RecordingWriter(folder.Path, stated?.Invoke(simulator.Rig) ?? simulator.Rig);
        foreach (Measurement measurement in simulator.Measurements().Select(change).OfType<Measurement>())
        {
            writer.Write(measurement);
        }

        return folder.Path;
    }

    public static void EditLines(this ScratchFolder folder, string name, Action<List<string>> edit)
    {
        List<string> lines = [.. System.IO.File.ReadLines(folder[name])];
        edit(lines);
        System.IO.File.WriteAllLines(folder[name], lines);
    }

    /// <summary>Everything in an input, sensor after sensor. Unlike a recording, it needs no IMU.</summary>
    public static (List<Measurement> Measurements, IReadOnlyList<Finding> Findings) ReadAll(
        string path, RecordingOptions? options = null)
    {
        var log = new FindingLog();
        IReadOnlyList<SensorStream> streams =
            SensorStream.For(SourceCatalogue.Open([path], options ?? new RecordingOptions(), log), log);
        return ([.. streams.SelectMany(stream => stream.Read()).Select(reading => reading.Measurement)], log.Findings);
    }

    public static List<ImuSample> Samples(string path, params string[] assignments) =>
        [.. ReadAll(path, With(assignments)).Measurements.OfType<ImuMeasurement>().Select(imu => imu.Sample)];

    public static void Refused(Func<object> read, params string[] words)
    {
        string message = Assert.Throws<InputException>(read).Message;
        Assert.All(words, word => Assert.Contains(word, message, StringComparison.Ordinal));
    }
}
