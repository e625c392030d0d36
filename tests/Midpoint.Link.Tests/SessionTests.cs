using Midpoint.Deltas;
using Midpoint.Geometry.Inertial;
using Midpoint.Sensors;
using Midpoint.Simulation;

namespace Midpoint.Link.Tests;

/// <summary>Real sockets on the loopback address. Every wait is for an event, not for a time.</summary>
public sealed class SessionTests : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("tcp")]
    [InlineData("udp")]
    public void A_session_sets_the_board_up_reconnects_and_replays_exactly(string scheme)
    {
        var bias = new ImuBias(new(0.25, 0, -0.5), new(0, 0.125, 0));
        var live = new List<KnotDelta>();
        using var first = new Board($"{scheme}://127.0.0.1:0");
        using (var session =
            new BoardSession(first.Address, _folder.Path, new() { RateHz = 100, SendsSamples = true }) { Patience = Patience })
        {
            session.Decoder.DeltaDecoded += measurement => live.Add(measurement.Delta);
            PollUntil(session, () => live.Count > 0 && live[^1].Bias == bias, () => session.SendBias(bias));
            first.Dispose();
            using var second = new Board(first.Address);
            PollUntil(session, () => session.Decoder.Counts.Reboots == 1);
            int before = live.Count;
            PollUntil(session, () => live.Count > before && live[^1].SampleCount == 10);
            session.Finish();
            Assert.Equal(100, CaptureReader.ReadImu(session.CapturePath)!.RateHz);
        }

        Assert.Equal(
            live.SelectMany(delta => delta.Knots.ToArray()),
            CaptureReader.ReadDeltas(_folder["imu0/deltas.bin"]).SelectMany(measurement => measurement.Delta.Knots.ToArray()));
        Assert.InRange(HostClock.NowNs - live[^1].EndNs, -1e9, 300e9);
        Assert.Contains("rate_hz: 100", File.ReadAllText(_folder["imu0/sensor.yaml"]));
        Assert.InRange(File.ReadLines(_folder["imu0/samples.csv"]).Count(), 10, int.MaxValue);
        Assert.Contains("never overwritten",
            Assert.Throws<InputException>(() => new BoardSession(first.Address, _folder.Path, new())).Message);
        Assert.Contains("needs a folder", Assert.Throws<InputException>(() => new BoardSession(first.Address, "", new())).Message);
    }

    [Fact]
    public void A_port_that_is_not_there_is_named_and_leaves_no_files()
    {
        using var session =
            new BoardSession(_folder["ttyUSB0"], _folder["out"], new()) { Patience = TimeSpan.FromMilliseconds(100) };

        Assert.Contains(
            $"Cannot reach {_folder["ttyUSB0"]}", Assert.Throws<InputException>(() => PollUntil(session, () => false)).Message);
        Assert.False(Directory.Exists(_folder["out"]));
    }

    [Fact]
    public void A_link_that_is_open_but_silent_is_reported()
    {
        using var silent = Transport.Listen("udp://127.0.0.1:0");
        long nowNs = 0;
        using var session = new BoardSession(Transport.Connect(silent.Address), _folder.Path, new(), () => nowNs);
        nowNs = 2_900_000_000;
        session.Poll();
        Assert.Null(session.Trouble);

        nowNs = 3_100_000_000;
        Assert.Contains("No frame is arriving", session.Trouble);
    }

    [Fact]
    public void A_host_that_reads_nothing_never_blocks_the_board()
    {
        using var board = Transport.Listen("tcp://127.0.0.1:0");
        using var host = Transport.Connect(board.Address);
        while (!board.HasPeer)
        {
            host.Wait(0);
            board.Wait(50);
        }

        byte[] frame = new byte[Frame.LongestSize];
        Assert.Contains(false, Enumerable.Range(0, 1_000_000).Select(_ => board.Send(frame, frame.Length)));
        Assert.Contains("Cannot listen", Assert.Throws<InputException>(() => Transport.Listen(board.Address)).Message);
    }

    [Theory]
    [InlineData("127.0.0.1:5005")]
    [InlineData("tcp://127.0.0.1")]
    [InlineData("tcp://127.0.0.1:70000")]
    [InlineData("http://127.0.0.1:5005")]
    [InlineData("")]
    public void A_malformed_address_is_refused_with_examples(string address) =>
        Assert.Contains("tcp://HOST:PORT", Assert.Throws<InputException>(() => Transport.Connect(address)).Message);

    private static void PollUntil(BoardSession session, Func<bool> isDone, Action? meanwhile = null)
    {
        for (long endMs = Environment.TickCount64 + (long)Patience.TotalMilliseconds; !isDone(); session.Poll())
        {
            Assert.True(Environment.TickCount64 < endMs, session.Trouble);
            meanwhile?.Invoke();
        }
    }

    private sealed class Board : IDisposable
    {
        private readonly CancellationTokenSource _stop = new();
        private readonly Transport _transport;
        private readonly Thread _thread;

        public Board(string address)
        {
            _transport = Transport.Listen(address);
            IEnumerable<ImuSample> samples = Enumerable.Range(0, int.MaxValue).Select(i => SimulatedLink.Reading(i * 5_000_000L));
            _thread = new Thread(() => VirtualBoard.Serve(samples, _transport, new(), speed: 1, started: null, _stop.Token));
            _thread.Start();
        }

        public string Address => _transport.Address;

        public void Dispose()
        {
            _stop.Cancel();
            _thread.Join();
            _transport.Dispose();
        }
    }
}
