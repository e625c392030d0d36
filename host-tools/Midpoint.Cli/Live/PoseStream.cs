using System.Net.Sockets;
using Midpoint.Cli.Hosting;
using Midpoint.Estimation;
using Midpoint.Fusion;
using Midpoint.Sensors;

namespace Midpoint.Cli.Live;

/// <summary>Sends each pose as a line of JSON, to standard output or in a UDP datagram.</summary>
internal sealed class PoseStream : IDisposable
{
    public const string ToOutput = "-", Nowhere = "none";

    private const int Capacity = 1024;

    private static readonly TimeSpan ReaderPatience = TimeSpan.FromSeconds(5);

    private readonly ILiveHost _host;
    private readonly UdpClient? _udp;
    private readonly Stream? _output;
    private readonly BackgroundWriter<Item> _writer;
    private long _refused;

    /// <param name="target"><c>-</c>, <c>none</c> or <c>udp://HOST:PORT</c>.</param>
    public PoseStream(string target, ILiveHost host, CancellationTokenSource stop)
    {
        _host = host;
        _output = target == ToOutput ? host.OpenOutput() : null;
        _udp = target is ToOutput or Nowhere ? null : Connect(target);

        // Compiling the formatter would make the first poses late.
        _ = Line(new(default, new GeodeticPoint(), 0));
        _writer = new(Capacity, stop, Write);
    }

    /// <summary>From the arrival of the last input that a pose needed until the pose has been sent.</summary>
    public DurationHistogram Latency { get; } = new();

    /// <summary>The poses that were not sent because the reader was too slow. Read it after <see cref="Finish"/>.</summary>
    public long Dropped => _refused + _writer.Waiting;

    /// <param name="inputNs">When the last input arrived that the pose needed; null for a pose between frames.</param>
    public void Add(in Estimate estimate, GeodeticPoint? place, long? inputNs)
    {
        if (_writer.WaitForRoom(TimeSpan.Zero))
        {
            _writer.Add(new(estimate, place, inputNs));
        }
        else
        {
            _refused++;
        }
    }

    public void Finish() => _writer.Finish(ReaderPatience);

    public void Dispose()
    {
        _writer.Dispose();
        _udp?.Dispose();
    }

    private static UdpClient Connect(string target)
    {
        try
        {
            return Uri.TryCreate(target, UriKind.Absolute, out Uri? uri) && uri is { Scheme: "udp", Port: > 0 }
                ? new UdpClient(uri.DnsSafeHost, uri.Port)
                : throw new InputException($"--poses {target} is no destination. Give -, none or udp://HOST:PORT.");
        }
        catch (SocketException error)
        {
            throw new InputException($"--poses {target} cannot be reached: {error.Message}. Check the host's name.");
        }
    }

    private static byte[] Line(Item item) => PoseJson.Line(item.Estimate, item.Place, isPropagated: item.InputNs is null);

    private void Write(Item item)
    {
        Send(Line(item));
        if (item.InputNs is long inputNs)
        {
            Latency.Add(TimeSpan.FromMicroseconds((_host.NowNs - inputNs) / 1e3));
        }
    }

    private void Send(byte[] line)
    {
        try
        {
            _output?.Write(line);
            _udp?.Send(line);
        }
        catch (Exception error) when (error is SocketException || (error is IOException && _output is FileStream))
        {
            // Nobody listens at the moment, on the port or the pipe. The next pose tries again.
        }
    }

    private readonly record struct Item(Estimate Estimate, GeodeticPoint? Place, long? InputNs);
}
