using Midpoint.Recordings;
using Midpoint.Sensors;
using Midpoint.Simulation;

namespace Midpoint.Benchmarks;

/// <summary>A flight with images: the real <c>euroc-mh05</c> where it is present, else a rendered one.</summary>
internal sealed record Flight(string Name, Rig Rig, Func<IEnumerable<Measurement>> Read)
{
    public const string RealName = "euroc-mh05";

    public static Flight Open()
    {
        if (Directory.Exists(Repository.Recording(RealName)))
        {
            var recording = Recording.Open(Repository.Recording(RealName));
            return new(RealName, recording.Rig, () => Recording.Open(Repository.Recording(RealName)).Read());
        }

        var simulator = new Simulator(new Scenario { Duration = 15, Camera = new() { Images = true } });
        return new("a rendered flight", simulator.Rig, simulator.Measurements);
    }
}
