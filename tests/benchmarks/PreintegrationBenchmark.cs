using System.Runtime.InteropServices;
using Midpoint.Deltas;
using Midpoint.Geometry.Inertial;
using Midpoint.Link;
using Midpoint.Tests.Oracles;

namespace Midpoint.Benchmarks;

internal sealed class PreintegrationBenchmark : IBenchmark
{
    private const int PeriodNs = 5_000_000, PerDelta = 20, PerKnot = 5, Periods = 200;

    private static readonly ImuNoise Noise = new(1.7e-4, 2e-5, 2e-3, 3e-3);
    private static readonly float[] BoardNoise = [1.7e-4f, 2e-5f, 2e-3f, 3e-3f];

    public string Name => "preintegration";

    public string Description => "A sample's cost with covariance and bias Jacobians, beside the textbook recursion.";

    public void Run()
    {
        short[] counts = [.. Enumerable.Range(0, 6 * (Periods + 1)).Select(i => (short)(3000 * Math.Sin(i / 6 * 0.02 + i % 6)))];
        byte[] fifo = MemoryMarshal.AsBytes(counts.AsSpan()).ToArray();
        ImuSample[] samples = [.. counts.Chunk(6).Select((c, i) =>
            new ImuSample((long)i * PeriodNs, new(c[0] / 1877.0, c[1] / 1877.0, c[2] / 1877.0),
                new(c[3] / 418.0, c[4] / 418.0, c[5] / 418.0)))];
        var format = new SampleFormat(gyroscopeFirst: true, bigEndian: false) { GyroscopeRange = 1000, AccelerometerRange = 8 };
        var board = new Preintegrator();
        void OnBoard(Action<DeltaMessage>? send)
        {
            board.Restart(format, null);
            for (int done = 0; done < Periods;)
            {
                board.Begin(0, PeriodNs, PerDelta, PerKnot);
                done += board.Add(fifo, done * SampleFormat.Size, Periods + 1 - done);
                DeltaMessage closed = board.Close(BoardNoise);
                send?.Invoke(closed);
            }
        }

        InertialHistory ofSamples = new(), ofDeltas = new();
        long endNs = 0;
        Array.ForEach(samples, sample => ofSamples.Add(sample));
        OnBoard(message => ofDeltas.Add(message.ToKnotDelta(endNs, endNs += PerDelta * PeriodNs)));

        var writer = new FrameWriter(new Crc32(), 0);
        Action<DeltaMessage> encode = message =>
        {
            message.Write(writer);
            writer.End();
        };
        var textbook = new TextbookRecursion();
        var delta = new ImuDelta();
        (string Name, int Samples, Action Work)[] cases =
        [
            ("Textbook recursion, dense, in doubles", Periods, () => textbook.Integrate(samples, default, Noise, 1, delta)),
            ("Board: FIFO bytes to 100 ms deltas", Periods, () => OnBoard(null)),
            ("Board, with encoding and checksum", Periods, () => OnBoard(encode)),
            ("Host: 1 s of samples", Periods, () => ofSamples.Integrate(0, endNs, default, Noise, delta)),
            ("Host: 1 s of samples, the mean alone", Periods, () => ofSamples.IntegrateMean(0, endNs, default)),
            ("Host: 50 ms of samples, cut between samples", 10,
                () => ofSamples.Integrate(1_000_000, 51_000_000, default, Noise, delta)),
            ("Host: 1 s of a board's deltas", Periods, () => ofDeltas.Integrate(0, endNs, default, Noise, delta)),
        ];

        var table = new Table("Preintegration", "ns a sample", "Against the textbook", "Bytes allocated");
        double? textbookNs = null;
        foreach ((string name, int count, Action work) in cases)
        {
            (double seconds, double bytes) = Timing.Of(work);
            double sampleNs = seconds * 1e9 / count;
            textbookNs ??= sampleNs;
            table.Row(name, $"{sampleNs:0}", $"{textbookNs / sampleNs:0} x", $"{bytes:0}");
        }
    }
}
