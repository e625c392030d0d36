using System.Runtime.CompilerServices;
using Midpoint.Deltas;
using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Sensors;

namespace Midpoint.Link;

/// <summary>
/// A live board: sets it up, pings it, reconnects, and captures its frames as a recording. <see cref="Decoder"/> is fed the
/// very bytes that are captured, so the recording replays to the same measurements. Call <see cref="Poll"/> in a loop, on a
/// thread that does little else: that is where frames get their arrival times and where the decoder's events are raised.
/// </summary>
public sealed class BoardSession : IDisposable
{
    private const int PollMs = 50, QuickPings = 30;
    private const long QuickPingNs = 100_000_000, PingNs = 500_000_000, RepeatNs = 300_000_000, SilenceNs = 3_000_000_000;

    private readonly FrameReader reader;
    private readonly FrameWriter commands, arrivals;
    private readonly byte[] incoming = new byte[4096], record = new byte[2 * Frame.LongestSize];
    private readonly SettingsMessage settings;
    private readonly bool keepsBoardTime;
    private readonly CaptureFolder capture;
    private readonly Transport transport;
    private readonly long startedNs = HostClock.NowNs;
    private StrongBox<ImuBias>? newBias;
    private long resetNs, pingDueNs, settingsDueNs, reboots, skippedBefore, unconfirmedFrames;
    private int pings;
    private bool isCapturing, isConfirmed;

    /// <summary>Prepares a session. Nothing is opened or created yet.</summary>
    /// <param name="source">As for <see cref="Transport.Connect"/>.</param>
    /// <param name="recording">The recording's folder.</param>
    /// <exception cref="InputException">The address or an option is wrong, or the folder already holds IMU data.</exception>
    public BoardSession(string source, string recording, BoardOptions options)
    {
        var crc = new Crc32();
        (reader, commands, arrivals) = (new(crc, Frame.LongestSize), new(crc, 0), new(crc, 0));
        (settings, keepsBoardTime) = (options.ToMessage(), options.KeepsBoardTime);
        capture = new CaptureFolder(recording);
        transport = Transport.Connect(source, options.BaudRate);

        // Where something is asked of the board, the capture starts once that holds. Else the link may as well be one-way.
        isCapturing = isConfirmed = settings.Revision == 0;
        Decoder.SampleDecoded += capture.AddSample;
        Decoder.StrobeDecoded += capture.AddStrobe;
        Decoder.StatusDecoded += TakeStatus;
    }

    /// <summary>Delivers the measurements, the status and the counts.</summary>
    public BoardDecoder Decoder { get; } = new();

    /// <summary>Where the frames go.</summary>
    public string CapturePath => capture.CapturePath;

    /// <summary>When the latest frame arrived, in <see cref="HostClock"/>'s time. Before the first: when this was made.</summary>
    public long HeardNs { get; private set; } = HostClock.NowNs;

    /// <summary>How long to wait for the first delta before giving up. After that the session never gives up.</summary>
    public TimeSpan Patience { get; init; } = TimeSpan.FromSeconds(10);

    /// <summary>Why nothing is arriving, or null while all is well.</summary>
    public string? Trouble =>
        transport.Problem is not null && !transport.HasPeer
            ? $"Cannot reach {transport.Address}: {transport.Problem} Check the address, and that the board runs."
        : HostClock.NowNs - HeardNs > SilenceNs ? "No frame is arriving. Check the cable, and that the board runs."
        : Decoder.Status?.Trouble();

    /// <summary>Has the board subtract this bias from its next deltas on. Any thread may call this, as often as it likes.</summary>
    public void SendBias(in ImuBias bias) => Volatile.Write(ref newBias, new(bias));

    /// <summary>Sends what is due and takes what has arrived, waiting for it briefly.</summary>
    /// <exception cref="InputException">No delta came within <see cref="Patience"/>, or the capture cannot be written.</exception>
    public void Poll()
    {
        SendCommands(HostClock.NowNs);
        transport.Wait(PollMs);
        int count = transport.Receive(incoming);
        long nowNs = HostClock.NowNs;
        reader.Feed(incoming, count, isFinal: false, () => TakeFrame(nowNs));
        if (nowNs - Math.Max(HeardNs, resetNs) > SilenceNs && count == 0)
        {
            transport.Reset();
            resetNs = nowNs;
        }

        if (Nanoseconds.ToSeconds(nowNs - startedNs) > Patience.TotalSeconds && Decoder.Counts.Deltas == 0)
        {
            Decoder.Finish();
            if (Decoder.Counts.Deltas == 0)
            {
                throw new InputException($"No delta came from {transport.Address} in {Patience.TotalSeconds:0.#} s. {Diagnose()}");
            }
        }
    }

    /// <summary>Delivers whatever the decoder still holds back. Call it once, after the last <see cref="Poll"/>.</summary>
    public void Finish() => Decoder.Finish();

    /// <inheritdoc/>
    public void Dispose()
    {
        transport.Dispose();
        capture.Dispose();
    }

    private string Diagnose() =>
        Decoder.Status?.Trouble()
        ?? (!isCapturing && unconfirmedFrames > 0 ? "The board sends, but does not take its settings. Check the wire to its RX pin."
            : Decoder.Status is null && reader.SkippedBytes > 0
                ? $"{reader.SkippedBytes} bytes came, but no frame. Check the baud rate, and that the board runs Midpoint's firmware."
            : Trouble ?? "Check the wire from the board's TX pin, and that the board runs Midpoint's firmware.");

    private void SendCommands(long nowNs)
    {
        if (!isConfirmed && nowNs >= settingsDueNs)
        {
            settings.Write(commands);
            settingsDueNs = nowNs + (Send() ? RepeatNs : 0);
        }

        if (nowNs >= pingDueNs)
        {
            commands.Begin(FrameType.Ping);
            commands.WriteLong(HostClock.NowNs);
            pings += Send() ? 1 : 0;
            pingDueNs = nowNs + (pings < QuickPings ? QuickPingNs : PingNs);
            if (Interlocked.Exchange(ref newBias, null)?.Value is var (a, w))
            {
                commands.Begin(FrameType.Bias);
                commands.WriteFloats([(float)w.X, (float)w.Y, (float)w.Z, (float)a.X, (float)a.Y, (float)a.Z], 6);
                _ = Send();
            }
        }
    }

    private bool Send() => transport.Send(commands.Buffer, commands.End());

    private void TakeFrame(long nowNs)
    {
        HeardNs = nowNs;
        if (!isCapturing)
        {
            var status = new StatusMessage();
            unconfirmedFrames++;
            skippedBefore = reader.SkippedBytes;
            isCapturing = reader.Version != Frame.Version
                || (reader.Type == FrameType.Status && status.Read(reader) && status.Revision == settings.Revision);
        }

        if (isCapturing)
        {
            int size =
                new Arrival(nowNs, reader.SkippedBytes - skippedBefore, keepsBoardTime).WriteRecord(arrivals, reader, record);
            capture.AddRecord(record.AsSpan(0, size));
            Decoder.Feed(record, size);
        }
    }

    private void TakeStatus(StatusMessage status)
    {
        isConfirmed = status.Revision == settings.Revision;
        if (isConfirmed)
        {
            capture.Describe(status);
        }

        if (Decoder.Counts.Reboots > reboots)
        {
            (reboots, pings) = (Decoder.Counts.Reboots, 0);
        }
    }
}
