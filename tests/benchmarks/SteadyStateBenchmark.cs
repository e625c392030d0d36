using System.Diagnostics;
using Midpoint.Estimation;
using Midpoint.Estimation.Pipeline;
using Midpoint.Recordings;
using Midpoint.Sensors;
using Midpoint.Simulation;

namespace Midpoint.Benchmarks;

/// <summary>The estimator on measurements that are in memory already, once it is compiled and its window is full.</summary>
internal sealed class SteadyStateBenchmark : IBenchmark
{
    private const int Passes = 3, WarmUpFrames = 200;

    public string Name => "frames";

    public string Description => "one frame of the back end in steady state, and how it grows with the tracks";

    public void Run()
    {
        var table = new Table("Input", "Tracks", "Mean ms", "99 % ms", "µs a track", "Bytes a frame");
        var flight = Flight.Open();
        Measure(table, flight.Name, flight.Rig, [.. MeasurementPipeline.Track(flight.Rig, flight.Read())]);
        if (Directory.Exists(Repository.Recording("tracks-v102")))
        {
            var recording = Recording.Open(Repository.Recording("tracks-v102"));
            Measure(table, "tracks-v102", recording.Rig, Keep(recording.Read()));
        }

        foreach (int tracks in (int[])[150, 500, 1500])
        {
            var simulator = new Simulator(new Scenario { Duration = 20, Camera = new() { TrackCount = tracks } });
            Measure(table, "simulated", simulator.Rig, Keep(simulator.Measurements()));
        }
    }

    private static Measurement[] Keep(IEnumerable<Measurement> source) =>
        [.. source.Select(next => next is TrackMeasurement tracks ? tracks with { Points = tracks.Points.ToArray() } : next)];

    private static void Measure(Table table, string name, Rig rig, Measurement[] measurements)
    {
        double bytes = 0;
        double[] seconds = Timing.Quickest(Enumerable.Range(0, Passes).Select(_ => Pass(rig, measurements, out bytes)));
        double tracks = measurements.OfType<TrackMeasurement>().Average(frame => frame.Points.Length);
        table.Row(
            name, $"{tracks:F0}", $"{seconds.Average() * 1e3:F2}", $"{Timing.Percentile(seconds, 99) * 1e3:F2}",
            $"{seconds.Average() * 1e6 / tracks:F1}", $"{bytes:F0}");
    }

    /// <summary>The time from each estimate to the next.</summary>
    private static double[] Pass(Rig rig, Measurement[] measurements, out double bytesPerFrame)
    {
        var estimator = new Estimator(rig);
        var marks = new List<(long Timestamp, long Bytes)>(measurements.Length);
        estimator.Estimated += _ => marks.Add((Stopwatch.GetTimestamp(), GC.GetAllocatedBytesForCurrentThread()));
        Array.ForEach(measurements, estimator.Add);
        marks.RemoveRange(0, WarmUpFrames);
        bytesPerFrame = (marks[^1].Bytes - marks[0].Bytes) / (marks.Count - 1.0);
        return [.. marks.Zip(marks.Skip(1), (a, b) => (double)(b.Timestamp - a.Timestamp) / Stopwatch.Frequency)];
    }
}
