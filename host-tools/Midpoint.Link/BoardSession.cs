using System.Runtime.CompilerServices;
using Midpoint.Deltas;
using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Link.Capture;
using Midpoint.Link.Decoding;
using Midpoint.Sensors;

namespace Midpoint.Link;

/// <summary>
/// A live board: sets it up, pings it, reconnects, and captures its frames as a recording. <see cref="Decoder"/> is fed the
/// very bytes that are captured, so the recording replays to the same measurements. Call <see cref="Poll"/> in a loop, on a
/// thread that does little else: that is where frames get their arrival times and where the decoder's events are raised.
/// </summary>
public sealed class BoardSession : IDisposable
{
    private const int PollMs = 50;

    // The first pings come quickly, so that the clocks are soon matched.
    private const int QuickPings = 30;
    private const long QuickPingPeriodNs = 100_000_000, PingPeriodNs = 500_000_000;
    private const long SettingsPeriodNs = 300_000_000, LongestSilenceNs = 3_000_000_000;

    private readonly FrameReader _reader;
    private readonly FrameWriter _commands, _arrivals;
    private readonly byte[] _incoming = new byte[4096], _record = new byte[2 * Frame.LongestSize];
    private readonly SettingsMessage _settings;
    private readonly bool _keepsBoardTime;
    private readonly CaptureFolder _capture;
    private readonly Transport _transport;
    private readonly Func<long> _nowNs;
    private readonly long _startedNs;
    private StrongBox<ImuBias>? _newBias;
    private long _resetNs, _pingDueNs, _settingsDueNs, _reboots, _skippedBefore, _unconfirmedFrames;
    private int _pings;
    private bool _isCapturing, _isConfirmed;

    /// <summary>Prepares a session. Nothing is opened or created yet.</summary>
    /// <param name="source">As for <see cref="Transport.Connect"/>.</param>
    /// <param name="recording">The recording's folder.</param>
    /// <exception cref="InputException">The address or an option is wrong, or the folder already holds IMU data.</exception>
    public BoardSession(string source, string recording, BoardOptions options)
        : this(Transport.Connect(source, options.BaudRate), recording, options, () => HostClock.NowNs)
    {
    }

    /// <summary>Prepares a session on a given link, and by a given clock.</summary>
    /// <param name="transport">It is disposed with the session.</param>
    /// <param name="nowNs">The clock of the stamps and the time-outs, in place of <see cref="HostClock"/>.</param>
    /// <exception cref="InputException">An option is wrong, or the folder already holds IMU data.</exception>
    public BoardSession(Transport transport, string recording, BoardOptions options, Func<long> nowNs)
    {
        var crc = new Crc32();
        (_reader, _commands, _arrivals) = (new(crc, Frame.LongestSize), new(crc, 0), new(crc, 0));
        (_settings, _keepsBoardTime) = (options.ToMessage(), options.KeepsBoardTime);
        _capture = new CaptureFolder(recording);
        (_transport, _nowNs) = (transport, nowNs);
        _startedNs = HeardNs = nowNs();

        // Where something is asked of the board, the capture starts once that holds. Else the link may as well be one-way.
        _isCapturing = _isConfirmed = _settings.Revision == 0;
        Decoder.SampleDecoded += _capture.AddSample;
        Decoder.StrobeDecoded += _capture.AddStrobe;
        Decoder.StatusDecoded += TakeStatus;
    }

    /// <summary>Delivers the measurements, the status and the counts.</summary>
    public BoardDecoder Decoder { get; } = new();

    /// <summary>Where the frames go.</summary>
    public string CapturePath => _capture.CapturePath;

    /// <summary>When the latest frame arrived, in the host's time. Before the first: when this was made.</summary>
    public long HeardNs { get; private set; }

    /// <summary>How long to wait for the first delta before giving up. After that the session never gives up.</summary>
    public TimeSpan Patience { get; init; } = TimeSpan.FromSeconds(10);

    /// <summary>Why nothing is arriving, or null while all is well.</summary>
    public string? Trouble =>
        _transport.Problem is not null && !_transport.HasPeer
            ? $"Cannot reach {_transport.Address}: {_transport.Problem} Check the address, and that the board runs."
        : _nowNs() - HeardNs > LongestSilenceNs ? "No frame is arriving. Check the cable, and that the board runs."
        : Decoder.Status?.Trouble();

    /// <summary>Has the board subtract this bias from its next deltas on. Any thread may call this, as often as it likes.</summary>
    public void SendBias(in ImuBias bias) => Volatile.Write(ref _newBias, new(bias));

    /// <summary>Sends what is due and takes what has arrived, waiting for it briefly.</summary>
    /// <exception cref="InputException">No delta came within <see cref="Patience"/>, or the capture cannot be written.</exception>
    public void Poll()
    {
        SendCommands(_nowNs());
        _transport.Wait(PollMs);
        int count = _transport.Receive(_incoming);
        long nowNs = _nowNs();
        _reader.Feed(_incoming, count, isFinal: false, () => TakeFrame(nowNs));
        if (nowNs - Math.Max(HeardNs, _resetNs) > LongestSilenceNs && count == 0)
        {
            _transport.Reset();
            _resetNs = nowNs;
        }

        if (Nanoseconds.ToSeconds(nowNs - _startedNs) > Patience.TotalSeconds && Decoder.Counts.Deltas == 0)
        {
            Decoder.Finish();
            if (Decoder.Counts.Deltas == 0)
            {
                throw new InputException($"No delta came from {_transport.Address} in {Patience.TotalSeconds:0.#} s. {Diagnose()}");
            }
        }
    }

    /// <summary>Delivers whatever the decoder still holds back. Call it once, after the last <see cref="Poll"/>.</summary>
    public void Finish() => Decoder.Finish();

    /// <inheritdoc/>
    public void Dispose()
    {
        _transport.Dispose();
        _capture.Dispose();
    }

    private string Diagnose() =>
        Decoder.Status?.Trouble()
        ?? (!_isCapturing && _unconfirmedFrames > 0
            ? "The board sends, but does not take its settings. Check the wire to its RX pin."
            : Decoder.Status is null && _reader.SkippedBytes > 0
                ? $"{_reader.SkippedBytes} bytes came, but no frame. "
                    + "Check the baud rate, and that the board runs Midpoint's firmware."
            : Trouble ?? "Check the wire from the board's TX pin, and that the board runs Midpoint's firmware.");

    private void SendCommands(long nowNs)
    {
        if (!_isConfirmed && nowNs >= _settingsDueNs)
        {
            _settings.Write(_commands);
            bool wasSent = Send();
            _settingsDueNs = nowNs + (wasSent ? SettingsPeriodNs : 0);
        }

        if (nowNs >= _pingDueNs)
        {
            _commands.Begin(FrameType.Ping);
            _commands.WriteLong(_nowNs());
            bool wasSent = Send();
            _pings += wasSent ? 1 : 0;
            _pingDueNs = nowNs + (_pings < QuickPings ? QuickPingPeriodNs : PingPeriodNs);
            SendNewBias();
        }
    }

    private void SendNewBias()
    {
        StrongBox<ImuBias>? bias = Interlocked.Exchange(ref _newBias, null);
        if (bias is not null)
        {
            var (a, w) = bias.Value;
            float[] values = [(float)w.X, (float)w.Y, (float)w.Z, (float)a.X, (float)a.Y, (float)a.Z];
            _commands.Begin(FrameType.Bias);
            _commands.WriteFloats(values, values.Length);
            _ = Send();
        }
    }

    private bool Send() => _transport.Send(_commands.Buffer, _commands.End());

    private void TakeFrame(long nowNs)
    {
        HeardNs = nowNs;
        if (!_isCapturing)
        {
            var status = new StatusMessage();
            _unconfirmedFrames++;
            _skippedBefore = _reader.SkippedBytes;
            _isCapturing = _reader.Version != Frame.Version
                || (_reader.Type == FrameType.Status && status.Read(_reader) && status.Revision == _settings.Revision);
        }

        if (_isCapturing)
        {
            int size =
                new Arrival(nowNs, _reader.SkippedBytes - _skippedBefore, _keepsBoardTime).WriteRecord(_arrivals, _reader, _record);
            _capture.AddRecord(_record.AsSpan(0, size));
            Decoder.Feed(_record, size);
        }
    }

    private void TakeStatus(StatusMessage status)
    {
        _isConfirmed = status.Revision == _settings.Revision;
        if (_isConfirmed)
        {
            _capture.Describe(status);
        }

        if (Decoder.Counts.Reboots > _reboots)
        {
            (_reboots, _pings) = (Decoder.Counts.Reboots, 0);
        }
    }
}
