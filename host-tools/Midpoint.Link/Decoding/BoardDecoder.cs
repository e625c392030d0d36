using Midpoint.Deltas;
using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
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
    private const int MostReordered = 256, MostHeld = 4096;

    private readonly FrameReader reader = new(new Crc32(), Frame.LongestSize);
    private readonly Timeline timeline = new();
    private readonly LinkCounts counts = new();
    private readonly Queue<Action> held = new();
    private int? session, previousSession, nextSequence, nextNumber;
    private long? arrivalNs, settledAtNs;
    private long lastEndNs = long.MinValue, lastSampleNs = long.MinValue, skippedOnLink;
    private StatusMessage? counted;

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
    public LinkCounts Counts => counts with { SkippedBytes = reader.SkippedBytes + skippedOnLink };

    /// <summary>Takes the first <paramref name="count"/> bytes of a buffer.</summary>
    /// <exception cref="InputException">The board speaks another version of the wire format.</exception>
    public void Feed(byte[] bytes, int count) => reader.Feed(bytes, count, isFinal: false, TakeFrame);

    /// <summary>Ends the stream and delivers whatever was held back.</summary>
    public void Finish()
    {
        reader.Feed([], 0, isFinal: true, TakeFrame);
        Release();
    }

    private static bool IsTime(long timeUs) => timeUs is > -LargestTimeUs / 1000 and < LargestTimeUs;

    private void TakeFrame()
    {
        if (reader.Version != Frame.Version)
        {
            throw new InputException(
                $"The board's frames are of wire version {reader.Version}, and this midpoint reads version {Frame.Version}. "
                + "Update the older of the two.");
        }

        if (reader.Type == FrameType.Arrival)
        {
            Arrival? arrival = Arrival.Read(reader);
            arrivalNs = arrival is { KeepsBoardTime: false, HostNs: var hostNs } && IsTime(hostNs / 1000) ? hostNs : null;
            skippedOnLink = arrival?.SkippedBytes ?? skippedOnLink;
            return;
        }

        // Commands come back where a port echoes or its lines are joined; they say nothing about the board.
        if (reader.Type is FrameType.Settings or FrameType.Bias or FrameType.Ping)
        {
            return;
        }

        counts.RejectedFrames += IsNext() && TakePayload() ? 0 : 1;
        settledAtNs ??= arrivalNs + SettlingNs;
        if (settledAtNs is null || arrivalNs >= settledAtNs || held.Count > MostHeld)
        {
            Release();
        }

        arrivalNs = null;
    }

    private bool IsNext()
    {
        if (reader.Session != session)
        {
            if (reader.Session == previousSession)
            {
                return false;
            }

            if (session is not null)
            {
                Reboot();
            }

            (previousSession, session) = (session, reader.Session);
        }

        int skipped = (reader.Sequence - nextSequence ?? 0) & 0xFFFF;
        if (skipped > 0xFFFF - MostReordered)
        {
            return false;
        }

        counts.LostFrames += skipped;
        nextSequence = reader.Sequence + 1;
        return true;
    }

    private void Reboot()
    {
        Release();
        timeline.Reboot();
        counts.Reboots++;
        (nextSequence, nextNumber, settledAtNs, counted) = (0, 0, null, new StatusMessage());
    }

    private bool TakePayload() => reader.Type switch
    {
        FrameType.Delta => TakeDelta(),
        FrameType.Status => TakeStatus(),
        FrameType.Samples => TakeSamples(),
        FrameType.Pong => reader.WordsLeft >= 4 && TakePong(reader.ReadLong(), reader.ReadLong()),
        FrameType.Strobe => reader.WordsLeft >= 3 && TakeStrobe(reader.ReadLong(), reader.Read()),
        _ => true,
    };

    private bool TakeDelta()
    {
        var message = new DeltaMessage();
        if (!message.Read(reader) || !IsTime(message.StartUs) || message.Number < nextNumber)
        {
            return false;
        }

        counts.LostDeltas += (long)message.Number - nextNumber ?? 0;
        nextNumber = message.Number + 1;
        NoteSent(message.StartUs + message.DurationUs + message.LagUs);
        held.Enqueue(() => Deliver(message));
        return true;
    }

    private void Deliver(DeltaMessage message)
    {
        (long startNs, long endNs) = timeline.Stamp(message.StartUs * 1000, (message.StartUs + message.DurationUs) * 1000);
        if (startNs < lastEndNs || endNs - startNs < message.SampleCount)
        {
            counts.RejectedFrames++;
            return;
        }

        KnotDelta delta = message.ToKnotDelta(startNs, endNs);
        counts.MissingTime += counts.Deltas++ > 0 ? Nanoseconds.ToSeconds(startNs - lastEndNs) : 0;
        counts.CoveredTime += Nanoseconds.ToSeconds(endNs - startNs);
        counts.Samples += delta.SampleCount;
        counts.ClippedDeltas += delta.IsClipped ? 1 : 0;
        lastEndNs = endNs;
        DeltaDecoded?.Invoke(new DeltaMeasurement(delta));
    }

    private bool TakeStatus()
    {
        var status = new StatusMessage();
        if (!status.Read(reader) || !IsTime(status.TimeUs) || (status.State == BoardState.Streaming && status.NominalPeriodNs <= 0))
        {
            return false;
        }

        counted ??= status;
        counts.Overflows += status.Overflows - counted.Overflows;
        counts.BusErrors += status.BusErrors - counted.BusErrors;
        counts.Stalls += status.Stalls - counted.Stalls;
        counts.LostSamples += status.LostSamples - counted.LostSamples;
        Status = counted = status;
        NoteSent(status.TimeUs);
        StatusDecoded?.Invoke(status);
        return true;
    }

    private bool TakeSamples()
    {
        var message = new SamplesMessage();
        if (!message.Read(reader) || !IsTime(message.StartUs))
        {
            return false;
        }

        held.Enqueue(() =>
        {
            for (int i = 0; i < message.SampleCount; i++)
            {
                lastSampleNs = Math.Max(lastSampleNs + 1, timeline.Stamp(message.StartUs * 1000 + (long)i * message.PeriodNs));
                SampleDecoded?.Invoke(message.Sample(i, lastSampleNs));
            }
        });
        return true;
    }

    private bool TakePong(long sentHostNs, long boardUs)
    {
        if (arrivalNs is { } hostNs && IsTime(boardUs) && IsTime(sentHostNs / 1000))
        {
            timeline.Map.AddPing(sentHostNs, boardUs * 1000, hostNs);
        }

        return IsTime(boardUs);
    }

    private bool TakeStrobe(long boardUs, int number)
    {
        if (IsTime(boardUs))
        {
            held.Enqueue(() => StrobeDecoded?.Invoke(timeline.Stamp(boardUs * 1000), number));
        }

        return IsTime(boardUs);
    }

    private void NoteSent(long boardUs)
    {
        if (arrivalNs is { } hostNs)
        {
            timeline.Map.AddArrival(boardUs * 1000, hostNs);
        }
    }

    private void Release()
    {
        while (held.TryDequeue(out Action? deliver))
        {
            deliver();
        }
    }
}
