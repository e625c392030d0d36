using Midpoint.Deltas;
using Midpoint.Firmware;
using Midpoint.Geometry;
using Midpoint.Simulation.Chips;

namespace Midpoint.Simulation.Board;

/// <summary>
/// The real firmware on a simulated bus, clock and link. Time passes only in waits and in transfers, so the
/// same input always gives the same bytes. Until a reboot the board's clock shows the time of the data.
/// </summary>
internal sealed class VirtualHardware : IBus, IClock, ILink
{
    /// <summary>The board is switched on this long before the data start, so that it is streaming by then.</summary>
    public const long LeadNs = 1_000_000_000;

    private static readonly byte[] BootText = "\r\nboot: power-on reset, loading image\r\n"u8.ToArray();

    private readonly VirtualBoardOptions _options;
    private readonly SettingsMessage _settings;
    private readonly ChipModel _chip;
    private readonly IWire _wire;
    private readonly NoiseSource _linkNoise;
    private readonly byte[] _sent = new byte[Frame.LongestSize];
    private readonly long _startNs;
    private long _clockOriginNs;
    private int _session;
    private bool _hasPower = true;

    public VirtualHardware(
        MeanReading signal, long startNs, VirtualBoardOptions options, SettingsMessage settings, IWire wire, int session)
    {
        (_startNs, _options, _settings, _wire, _session) = (startNs, options, settings, wire, session);
        _linkNoise = new NoiseSource(options.Seed, "link");
        _chip = options.Chip == ChipKind.Bmi160
            ? new Bmi160Model(signal, options.ClockError, options.Seed)
            : new Mpu6050Model(signal, options.ClockError, options.Seed,
                options.Identity ?? (byte)(options.Chip == ChipKind.Mpu6500 ? 0x70 : 0x68));
        NowNs = startNs - LeadNs;
        _chip.PowerOn(NowNs);
        Firmware = new BoardLoop(this, this, this, settings, session);
    }

    public BoardLoop Firmware { get; private set; }

    public long NowNs { get; private set; }

    public long NowUs => (NowNs - _clockOriginNs) / 1000;

    public void Step()
    {
        if (EndOf(BoardFaultKind.Reboot) is { } backNs)
        {
            AdvanceTime(backNs - NowNs);
            _clockOriginNs = NowNs;
            _ = _wire.Send(BootText, BootText.Length, NowNs);
            Firmware = new BoardLoop(this, this, this, _settings, ++_session);
        }

        Firmware.Step();
    }

    public bool Read(int address, int registerAddress, byte[] buffer, int offset, int count)
    {
        bool answers = BeginTransfer(address);
        if (!answers)
        {
            return false;
        }

        // The FIFO fills while it is read, and the transfer can break off at any byte.
        for (int done = 0; done < count; done += 4)
        {
            int part = Math.Min(4, count - done);
            _chip.Read(registerAddress, buffer.AsSpan(offset + done, part));
            AdvanceTime(part * _options.ByteNs);
            if (!Answers(address))
            {
                return false;
            }
        }

        return true;
    }

    public bool Write(int address, int registerAddress, int value)
    {
        bool answers = BeginTransfer(address);
        if (answers)
        {
            _chip.Write(registerAddress, (byte)value);
        }

        return answers;
    }

    public void Sleep(int milliseconds) => AdvanceTime(milliseconds * 1_000_000L);

    public bool Send(byte[] buffer, int count)
    {
        Array.Copy(buffer, _sent, count);
        for (int i = 0; i < count && _options.CorruptedBytes > 0; i++)
        {
            _sent[i] ^= _linkNoise.Uniform() < _options.CorruptedBytes ? (byte)_linkNoise.Uniform(1, 256) : (byte)0;
        }

        return EndOf(BoardFaultKind.Block) is null
            && (_linkNoise.Uniform() < _options.DroppedFrames || _wire.Send(_sent, count, NowNs));
    }

    public int Receive(byte[] buffer) => _wire.Receive(buffer, NowNs);

    public void Wait(int milliseconds) => AdvanceTime(_wire.Wait(NowNs, NowNs + milliseconds * 1_000_000L) - NowNs);

    private bool BeginTransfer(int address)
    {
        AdvanceTime(_options.CallNs + 3 * _options.ByteNs);
        AdvanceTime(EndOf(BoardFaultKind.Stall) - NowNs ?? 0);
        return Answers(address);
    }

    private bool Answers(int address) => address == _options.Address && _hasPower && EndOf(BoardFaultKind.Nack) is null;

    private void AdvanceTime(long durationNs)
    {
        for (long endNs = NowNs + durationNs; NowNs < endNs;)
        {
            NowNs = Math.Min(endNs, NowNs + 1_000_000);
            _chip.IsFrozen = EndOf(BoardFaultKind.Freeze) is not null;
            _hasPower = EndOf(BoardFaultKind.Unplug) is null;
            if (_hasPower)
            {
                _chip.AdvanceTo(NowNs);
            }
            else
            {
                _chip.PowerOn(NowNs);
            }
        }
    }

    /// <summary>When the fault of this kind that is now present will end.</summary>
    private long? EndOf(BoardFaultKind kind)
    {
        for (int i = 0; i < _options.Faults.Count; i++)
        {
            BoardFault fault = _options.Faults[i];
            long fromNs = _startNs + Nanoseconds.FromSeconds(fault.Start), endNs = fromNs + Nanoseconds.FromSeconds(fault.Duration);

            // A reboot takes effect between steps, so it stays due until it has happened.
            if (fault.Kind == kind && NowNs >= fromNs && (kind == BoardFaultKind.Reboot ? _clockOriginNs < endNs : NowNs < endNs))
            {
                return Math.Max(endNs, NowNs);
            }
        }

        return null;
    }
}
