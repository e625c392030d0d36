using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Link;
using Midpoint.Simulation;

namespace Midpoint.Firmware.Tests;

public class FaultTests
{
    public static TheoryData<ChipKind> Chips => [ChipKind.Mpu6050, ChipKind.Mpu6500, ChipKind.Bmi160];

    [Theory]
    [MemberData(nameof(Chips))]
    public void An_overflow_costs_only_the_stall(ChipKind chip)
    {
        LinkCounts counts = Survive(chip, new(BoardFaultKind.Stall, 1.03, 0.7));

        Assert.Equal((1, 0, 0), (counts.Overflows, counts.Stalls, counts.LostDeltas));
        Assert.InRange(counts.MissingTime, 0.6, 0.82);
    }

    [Theory]
    [MemberData(nameof(Chips))]
    public void A_stall_that_the_fifo_outlasts_costs_nothing(ChipKind chip) =>
        Assert.Empty(Survive(chip, new(BoardFaultKind.Stall, 1.03, 0.09)).ToFindings());

    [Theory]
    [MemberData(nameof(Chips))]
    public void A_chip_that_is_unplugged_is_found_again(ChipKind chip)
    {
        LinkCounts counts = Survive(chip, new(BoardFaultKind.Unplug, 1.03, 0.8));

        Assert.Equal(3, counts.BusErrors);
        Assert.InRange(counts.MissingTime, 0.8, 2.2);
    }

    [Theory]
    [MemberData(nameof(Chips))]
    public void A_chip_that_browns_out_between_reads_is_set_up_again(ChipKind chip) =>
        Assert.InRange(
            Survive(chip, new(BoardFaultKind.Unplug, 1.03, 0.002)) is var counts ? counts.Stalls + counts.BusErrors : 0, 1, 2);

    [Theory]
    [MemberData(nameof(Chips))]
    public void A_frozen_chip_is_not_integrated(ChipKind chip) =>
        Assert.InRange(Survive(chip, new(BoardFaultKind.Freeze, 1.03, 0.8)).Stalls, 1, 5);

    [Theory]
    [MemberData(nameof(Chips))]
    public void A_blocked_link_loses_counted_deltas_and_no_samples(ChipKind chip)
    {
        Bench bench = new Bench(new() { Chip = chip, Faults = [new(BoardFaultKind.Block, 1, 1)] }).RunUntil(4);

        bench.AssertDeltasAreTrue();
        LinkCounts counts = bench.Decoder.Counts;
        Assert.InRange(counts.LostDeltas, 10, 11);
        Assert.Equal((counts.LostFrames, 0L), ((long)bench.Status.UnsentFrames, counts.LostSamples));
    }

    [Fact]
    public void No_fault_at_any_moment_yields_a_wrong_delta_or_an_uncounted_gap()
    {
        var random = new Random(1);
        BoardFault Fault()
        {
            // A freeze of a few samples cannot be told from a quiet chip, and a reboot changes the clock.
            var kind = (BoardFaultKind)random.Next((int)BoardFaultKind.Reboot);
            return new(kind, 2.5 * random.NextDouble() - 1,
                (kind == BoardFaultKind.Freeze ? 0.05 : 1e-4) + Math.Pow(random.NextDouble(), 3));
        }

        for (int trial = 0; trial < 150; trial++)
        {
            BoardFault[] faults = [Fault(), Fault(), Fault()];
            var options = new VirtualBoardOptions { Chip = (ChipKind)(trial % 3), ClockError = 0.02, Faults = faults };
            Exception? failure = Record.Exception(() => Check(new Bench(options).RunUntil(5)));
            Assert.True(failure is null, $"{options.Chip}, {string.Join(", ", faults.AsEnumerable())}: {failure?.Message}");
        }
    }

    [Theory]
    [InlineData(ChipKind.Mpu6050, 0.01)]
    [InlineData(ChipKind.Bmi160, 0.01)]
    [InlineData(ChipKind.Bmi160, 0.001)]
    public void With_every_fault_at_once_only_what_was_sent_is_accepted_and_the_rest_is_counted(ChipKind chip, double corrupted)
    {
        var clean = new VirtualBoardOptions
        {
            Chip = chip,
            ClockError = 0.02,
            Faults = [new(BoardFaultKind.Stall, 20, 0.7), new(BoardFaultKind.Reboot, 60, 0.5)],
        };
        Bench sent = new Bench(clean).RunUntil(120);
        Bench received = new Bench(clean with { CorruptedBytes = corrupted, DroppedFrames = 0.05 }).RunUntil(120);

        static IEnumerable<ImuMotion> Motions(KnotDelta delta) => delta.Knots.ToArray().Select(knot => knot.Motion);
        int[] found =
            [.. received.Deltas.Select(delta => sent.Deltas.FindIndex(other => Motions(other).SequenceEqual(Motions(delta))))];
        Assert.InRange(found.Length, 8, 1000);
        Assert.DoesNotContain(-1, found);

        // No number follows the last deltas before a reboot, so their loss shows as missing time alone.
        int beforeReboot = sent.Deltas.Count(delta => delta.EndNs < Bench.StartNs + 60_500_000_000);
        int unnumbered = beforeReboot - 1 - found.Last(index => index < beforeReboot);
        LinkCounts counts = received.Decoder.Counts;
        Assert.Equal(found[^1] - found[0] + 1 - found.Length - unnumbered, counts.LostDeltas);
        Assert.Equal((1, 1, sent.Decoder.Counts.LostSamples), (counts.Reboots, counts.Overflows, counts.LostSamples));
    }

    [Theory]
    [InlineData(90_000, 100_000)]
    [InlineData(22_500, 800_000)]
    public void A_slow_bus_or_a_slow_platform_still_gives_true_deltas(long byteNs, long callNs) =>
        Assert.Empty(
            Check(new Bench(new() { ClockError = 0.013, ByteNs = byteNs, CallNs = callNs }).RunUntil(20), from: 5).ToFindings());

    private static LinkCounts Survive(ChipKind chip, BoardFault fault) =>
        Check(new Bench(new() { Chip = chip, ClockError = 0.02, Faults = [fault] }).RunUntil(5));

    private static LinkCounts Check(Bench bench, double from = -1)
    {
        bench.AssertDeltasAreTrue(bench.Deltas.Where(delta => delta.StartNs > Bench.StartNs + Nanoseconds.FromSeconds(from)));
        Assert.InRange(Nanoseconds.ToSeconds(bench.Hardware.NowNs - bench.Deltas[^1].EndNs), 0, 0.25);

        // Every missing moment is put down either to the board or to the link. A lost delta may have been a short one.
        LinkCounts counts = bench.Decoder.Counts;
        double period = bench.Status.PeriodNs * 1e-9, onLink = counts.MissingTime - counts.LostSamples * period;
        Assert.InRange(
            onLink, bench.Status.UnsentFrames > 0 ? double.MinValue : -2 * period, (20 * counts.LostDeltas + 2) * period);
        return counts;
    }
}
