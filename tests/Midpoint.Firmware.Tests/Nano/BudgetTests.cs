using Midpoint.Deltas;
using Midpoint.Link;
using Midpoint.NanoBuild;
using Xunit.Abstractions;

namespace Midpoint.Firmware.Tests.Nano;

/// <summary>The firmware's costs at 200 Hz and 10 deltas a second. All are counts, which no machine's speed changes.</summary>
public class BudgetTests(ITestOutputHelper output)
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_second_of_data_takes_at_most_300_000_instructions_and_a_sample_500(bool isBmi160)
    {
        Dictionary<string, double> counts = InstructionMeter.PerSecond(isBmi160);
        double total = counts.Values.Sum(), perSample = InstructionMeter.PerSample();
        output.WriteLine($"{total:0} instructions a second; {perSample:0} a sample");
        foreach ((string method, double count) in counts.OrderByDescending(pair => pair.Value).Take(10))
        {
            output.WriteLine($"{count,8:0} {method}");
        }

        Assert.InRange(total, 100_000, 300_000);
        Assert.InRange(perSample, 300, 500);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void It_takes_under_24_KB_at_the_start_nothing_afterwards_and_under_8_KB_a_second_of_wire(bool isBmi160)
    {
        var board = new ScriptedBoard(isBmi160);
        var decoder = new BoardDecoder();
        long before = GC.GetAllocatedBytesForCurrentThread();
        var loop = new BoardLoop(board, board, board, new SettingsMessage(), session: 1);
        long heap = GC.GetAllocatedBytesForCurrentThread() - before;
        board.OnFrame = decoder.Feed;
        board.Run(loop, 10);
        board.OnFrame = null;
        (before, long sent) = (GC.GetAllocatedBytesForCurrentThread(), board.BytesSent);
        board.Run(loop, 20);
        long steady = GC.GetAllocatedBytesForCurrentThread() - before, wire = (board.BytesSent - sent) / 20;
        output.WriteLine($"{heap} bytes of heap; {wire} bytes a second");

        Assert.InRange(decoder.Counts.Deltas, 90, 100);
        Assert.InRange(heap, 1, 24_000);
        Assert.Equal(0, steady);
        Assert.InRange(wire, 1, 8000);
    }
}
