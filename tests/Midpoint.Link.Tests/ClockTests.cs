using Midpoint.Geometry.Inertial;
using Midpoint.Simulation;
using Xunit.Abstractions;

namespace Midpoint.Link.Tests;

public class ClockTests(ITestOutputHelper output)
{
    [Theory]
    [InlineData(true, 4.0, 80e-6)]
    [InlineData(true, 0.2, 0.02)]
    [InlineData(false, 0.0, -80e-6)]
    public void Stamps_are_within_a_millisecond_under_ten_of_jitter(bool pings, double leastDelayMs, double drift)
    {
        double worstMs = 0;
        for (int seed = 0; seed < 10; seed++)
        {
            var random = new Random(seed);
            var link = new SimulatedLink(() => (long)((leastDelayMs + 10 * random.NextDouble()) * 1e6), pings, drift);
            List<KnotDelta> deltas = Decode(link.Capture(80), out LinkCounts counts);

            Assert.Equal(link.TrueEndsNs.Count, deltas.Count);
            Assert.Equal(0, counts.MissingTime);
            Assert.All(deltas.Skip(100), delta => Assert.Equal(0.0996 * (1 + drift), delta.Whole!.Duration, tolerance: 1.5e-4));
            worstMs = Math.Max(
                worstMs, deltas.Zip(link.TrueEndsNs).Skip(100).Max(pair => Math.Abs(pair.First.EndNs - pair.Second) * 1e-6));
        }

        output.WriteLine($"After the first 10 s the worst error is {worstMs:0.00} ms");
        Assert.InRange(worstMs, 0, 1);
    }

    [Fact]
    public void A_backlog_and_a_reboot_leave_the_stamps_true()
    {
        int frames = 0;
        var link = new SimulatedLink(() => ++frames == 100 ? 2_000_000_000 : 300_000, pings: true, drift: 50e-6);
        List<KnotDelta> deltas =
            Decode(link.Capture(30, new() { Faults = [new(BoardFaultKind.Reboot, 15, 2)] }), out LinkCounts counts);

        Assert.Equal((1, 0, link.TrueEndsNs.Count), (counts.Reboots, counts.LostDeltas, deltas.Count));
        Assert.InRange(counts.MissingTime, 2, 3);
        Assert.All(deltas.Zip(link.TrueEndsNs), pair => Assert.InRange(pair.First.EndNs - pair.Second, -1_000_000, 1_000_000));
    }

    [Theory]
    [InlineData(25)]
    [InlineData(35)]
    public void A_stall_as_long_as_all_that_went_before_is_not_taken_for_drift(int stalledFrame)
    {
        int frames = 0;
        var link = new SimulatedLink(() => ++frames == stalledFrame ? 2_500_000_000 : 300_000, pings: false, drift: 50e-6);
        List<KnotDelta> deltas = Decode(link.Capture(10), out LinkCounts counts);

        Assert.Equal((0, link.TrueEndsNs.Count), (counts.MissingTime, deltas.Count));
        Assert.All(deltas.Zip(link.TrueEndsNs), pair => Assert.InRange(pair.First.EndNs - pair.Second, -1_000_000, 1_000_000));
    }

    internal static List<KnotDelta> Decode(byte[] bytes, out LinkCounts counts)
    {
        var decoder = new BoardDecoder();
        var deltas = new List<KnotDelta>();
        decoder.DeltaDecoded += measurement => deltas.Add(measurement.Delta);
        decoder.Feed(bytes, bytes.Length);
        decoder.Finish();
        counts = decoder.Counts;
        return deltas;
    }
}
