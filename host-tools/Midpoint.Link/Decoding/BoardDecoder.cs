using Midpoint.Deltas;
using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Link.Clocks;
using Midpoint.Link.Decoding;
using Midpoint.Sensors;

namespace Midpoint.Link;

/// <summary>
/// Turns a board's bytes into measurements and counts every loss. Times are the host's where the stream holds arrival
/// frames, as a capture does, and else the board's. The result depends on the bytes alone, so a capture replays exactly.
/// </summary>
public sealed class BoardDecoder
{
    // The first second of a session is held back until the clocks are matched.
    private const long SettlingNs = Nanoseconds.PerSecond, LargestTimeUs = 4_500_000_000_000_000;
    private const int MostReordered = 256, MostHeld = 4096, SequenceMask = 0xFFFF, PongWords = 4, StrobeWords = 3;

    private readonly FrameReader _reader = new(new Crc32(), Frame.LongestSize);
    private readonly Timeline _timeline = new();
    private readonly LinkCounts _counts = new();
    private readonly Queue<Action> _held = new();
    private int? _session, _previousSession, _nextSequence, _nextDeltaNumber;
    private long? _arrivalNs, _settledAtNs;
    private long _lastEndNs = long.MinValue, _lastSampleNs = long.MinValue, _skippedOnLink;
    private StatusMessage? _lastCountedStatus;

    /// <summary>A delta, never starting before the previous one's end.</summary>
    public event Action<DeltaMeasurement>? DeltaDecoded;

    /// <summary>A raw sample, where the board was asked for them. No calibration or bias is applied.</summary>
    public event Action<ImuSample>? SampleDecoded;

    /// <summary>The time and number of an edge on the board's strobe pin.</summary>
    public event Action<long, int>? StrobeDecoded;

    /// <summary>A status from the board.</summary>
    public event Action<StatusMessage>? StatusDecoded;

    /// <summary>The latest status.</summary>
    public StatusMessage? Status { get; private set; }

    /// <summary>The counts so far.</summary>
    public LinkCounts Counts => _counts with { SkippedBytes = _reader.SkippedBytes + _skippedOnLink };

    /// <summary>Takes the first <paramref name="count"/> bytes of a buffer.</summary>
    /// <exception cref="InputException">The board speaks another version of the wire format.</exception>
    public void Feed(byte[] bytes, int count) => _reader.Feed(bytes, count, isFinal: false, TakeFrame);

    /// <summary>Ends the stream and delivers whatever was held back.</summary>
    public void Finish()
    {
        _reader.Feed([], 0, isFinal: true, TakeFrame);
        Release();
    }

    private static bool IsPlausibleTime(long timeUs) => timeUs is > -LargestTimeUs / 1000 and < LargestTimeUs;

    private void TakeFrame()
    {
        if (_reader.Version != Frame.Version)
        {
            throw new InputException(
                $"The board's frames are of wire version {_reader.Version}, and this midpoint reads version {Frame.Version}. "
                + "Update the older of the two.");
        }

        if (_reader.Type == FrameType.Arrival)
        {
            Arrival? arrival = Arrival.Read(_reader);
            _arrivalNs = arrival is { KeepsBoardTime: false, HostNs: var ns } && IsPlausibleTime(ns / 1000) ? ns : null;
            _skippedOnLink = arrival?.SkippedBytes ?? _skippedOnLink;
            return;
        }

        // Commands come back where a port echoes or its lines are joined; they say nothing about the board.
        if (_reader.Type is FrameType.Settings or FrameType.Bias or FrameType.Ping)
        {
            return;
        }

        bool isAccepted = TakeSequenceNumber() && TakePayload();
        _counts.RejectedFrames += isAccepted ? 0 : 1;
        _settledAtNs ??= _arrivalNs + SettlingNs;
        if (_settledAtNs is null || _arrivalNs >= _settledAtNs || _held.Count > MostHeld)
        {
            Release();
        }

        _arrivalNs = null;
    }

    /// <summary>Counts reboots and lost frames. False for a frame that comes twice or out of order.</summary>
    private bool TakeSequenceNumber()
    {
        if (_reader.Session != _session)
        {
            if (_reader.Session == _previousSession)
            {
                return false;
            }

            if (_session is not null)
            {
                Reboot();
            }

            (_previousSession, _session) = (_session, _reader.Session);
        }

        int skipped = (_reader.Sequence - _nextSequence ?? 0) & SequenceMask;
        if (skipped > SequenceMask - MostReordered)
        {
            return false;
        }

        _counts.LostFrames += skipped;
        _nextSequence = _reader.Sequence + 1;
        return true;
    }

    private void Reboot()
    {
        Release();
        _timeline.Reboot();
        _counts.Reboots++;
        (_nextSequence, _nextDeltaNumber, _settledAtNs, _lastCountedStatus) = (0, 0, null, new StatusMessage());
    }

    private bool TakePayload() => _reader.Type switch
    {
        FrameType.Delta => TakeDelta(),
        FrameType.Status => TakeStatus(),
        FrameType.Samples => TakeSamples(),
        FrameType.Pong => _reader.WordsLeft >= PongWords && TakePong(_reader.ReadLong(), _reader.ReadLong()),
        FrameType.Strobe => _reader.WordsLeft >= StrobeWords && TakeStrobe(_reader.ReadLong(), _reader.Read()),
        _ => true,
    };

    private bool TakeDelta()
    {
        var message = new DeltaMessage();
        if (!message.Read(_reader) || !IsPlausibleTime(message.StartUs) || message.Number < _nextDeltaNumber)
        {
            return false;
        }

        _counts.LostDeltas += (long)message.Number - _nextDeltaNumber ?? 0;
        _nextDeltaNumber = message.Number + 1;
        NoteSent(message.StartUs + message.DurationUs + message.LagUs);
        _held.Enqueue(() => Deliver(message));
        return true;
    }

    private void Deliver(DeltaMessage message)
    {
        (long startNs, long endNs) = _timeline.Stamp(message.StartUs * 1000, (message.StartUs + message.DurationUs) * 1000);
        if (startNs < _lastEndNs || endNs - startNs < message.SampleCount)
        {
            _counts.RejectedFrames++;
            return;
        }

        KnotDelta delta = message.ToKnotDelta(startNs, endNs);
        _counts.MissingTime += _counts.Deltas > 0 ? Nanoseconds.ToSeconds(startNs - _lastEndNs) : 0;
        _counts.Deltas++;
        _counts.CoveredTime += Nanoseconds.ToSeconds(endNs - startNs);
        _counts.Samples += delta.SampleCount;
        _counts.ClippedDeltas += delta.IsClipped ? 1 : 0;
        _lastEndNs = endNs;
        DeltaDecoded?.Invoke(new DeltaMeasurement(delta));
    }

    private bool TakeStatus()
    {
        var status = new StatusMessage();
        if (!status.Read(_reader) || !IsPlausibleTime(status.TimeUs)
            || (status.State == BoardState.Streaming && status.NominalPeriodNs <= 0))
        {
            return false;
        }

        _lastCountedStatus ??= status;
        _counts.Overflows += status.Overflows - _lastCountedStatus.Overflows;
        _counts.BusErrors += status.BusErrors - _lastCountedStatus.BusErrors;
        _counts.Stalls += status.Stalls - _lastCountedStatus.Stalls;
        _counts.LostSamples += status.LostSamples - _lastCountedStatus.LostSamples;
        Status = _lastCountedStatus = status;
        NoteSent(status.TimeUs);
        StatusDecoded?.Invoke(status);
        return true;
    }

    private bool TakeSamples()
    {
        var message = new SamplesMessage();
        if (!message.Read(_reader) || !IsPlausibleTime(message.StartUs))
        {
            return false;
        }

        _held.Enqueue(() =>
        {
            for (int i = 0; i < message.SampleCount; i++)
            {
                _lastSampleNs = Math.Max(_lastSampleNs + 1, _timeline.Stamp(message.StartUs * 1000 + (long)i * message.PeriodNs));
                SampleDecoded?.Invoke(message.Sample(i, _lastSampleNs));
            }
        });
        return true;
    }

    private bool TakePong(long sentHostNs, long boardUs)
    {
        if (_arrivalNs is { } hostNs && IsPlausibleTime(boardUs) && IsPlausibleTime(sentHostNs / 1000))
        {
            _timeline.Map.AddPing(sentHostNs, boardUs * 1000, hostNs);
        }

        return IsPlausibleTime(boardUs);
    }

    private bool TakeStrobe(long boardUs, int number)
    {
        if (IsPlausibleTime(boardUs))
        {
            _held.Enqueue(() => StrobeDecoded?.Invoke(_timeline.Stamp(boardUs * 1000), number));
        }

        return IsPlausibleTime(boardUs);
    }

    private void NoteSent(long boardUs)
    {
        if (_arrivalNs is { } hostNs)
        {
            _timeline.Map.AddArrival(boardUs * 1000, hostNs);
        }
    }

    private void Release()
    {
        while (_held.TryDequeue(out Action? deliver))
        {
            deliver();
        }
    }
}
