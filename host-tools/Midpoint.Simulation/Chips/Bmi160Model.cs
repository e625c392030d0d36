using System.Buffers.Binary;

namespace Midpoint.Simulation.Chips;

/// <summary>
/// A BMI160 with both sensors at the gyroscope's rate. Its sensors take time to start, it ignores writes that come too
/// quickly while they are off, a full FIFO drops its oldest frame, and an empty one reads 0x80.
/// </summary>
internal sealed class Bmi160Model(MeanReading signal, double clockError, int seed) : ChipModel(signal, clockError, seed)
{
    private const int PowerStatus = 0x03, Gyroscope = 0x0C, Accelerometer = 0x12, SensorTime = 0x18, Temperature = 0x20;
    private const int FifoLength = 0x22, AccelerometerRate = 0x40, AccelerometerRange = 0x41, GyroscopeRate = 0x42;
    private const int GyroscopeRange = 0x43, FifoSources = 0x47, Command = 0x7E, WithHeaders = 0x10;
    private const int WithGyroscope = 0x80, WithAccelerometer = 0x40, WithEither = 0xC0, FifoBytes = 1024;
    private const byte ChipId = 0xD1, SoftReset = 0xB6, StartAccelerometer = 0x11, StartGyroscope = 0x15, FlushFifo = 0xB0;
    private const long AccelerometerStartNs = 3_800_000, GyroscopeStartNs = 80_000_000, SuspendedWriteNs = 450_000, WriteNs = 2_000;

    private long _accelerometerOnNs, _gyroscopeOnNs, _writableNs, _resetNs;

    protected override int FifoRegister => 0x24;

    protected override bool IsSampling => NowNs >= Math.Max(_accelerometerOnNs, _gyroscopeOnNs);

    protected override long NominalPeriodNs => 40_000_000L >> Math.Clamp((Registers[GyroscopeRate] & 15) - 6, 0, 7);

    protected override long FilterDelayNs => NominalPeriodNs;

    protected override (double, double) Ranges => (
        2000 >> Math.Min(Registers[GyroscopeRange] & 7, 4),
        Registers[AccelerometerRange] switch { 0x05 => 4, 0x08 => 8, 0x0C => 16, _ => 2 });

    public override void Write(int register, byte value)
    {
        if (NowNs < _writableNs)
        {
            return;
        }

        _writableNs = NowNs + (NowNs < Math.Min(_accelerometerOnNs, _gyroscopeOnNs) ? SuspendedWriteNs : WriteNs);
        switch (register, value)
        {
            case (Command, SoftReset):
                Reset();
                break;
            case (Command, StartAccelerometer):
                _accelerometerOnNs = NowNs + AccelerometerStartNs;
                break;
            case (Command, StartGyroscope):
                _gyroscopeOnNs = NowNs + GyroscopeStartNs;
                break;
            case (Command, FlushFifo):
                Fifo.Clear();
                break;
            case ( >= AccelerometerRate and < Command, _):
                Registers[register] = value;
                break;
        }
    }

    protected override void Reset()
    {
        base.Reset();
        (Registers[0], Registers[FifoSources]) = (ChipId, WithHeaders);
        (Registers[AccelerometerRate], Registers[AccelerometerRange], Registers[GyroscopeRate]) = (0x28, 0x03, 0x28);
        (_accelerometerOnNs, _gyroscopeOnNs, _writableNs, _resetNs) = (long.MaxValue, long.MaxValue, NowNs + 1_000_000, NowNs);
    }

    protected override void Refresh()
    {
        Registers[PowerStatus] = (byte)((NowNs >= _accelerometerOnNs ? 0x10 : 0) | (NowNs >= _gyroscopeOnNs ? 0x04 : 0));
        BinaryPrimitives.WriteInt32LittleEndian(Registers.AsSpan(SensorTime), (int)((NowNs - _resetNs) * 2 / 78_125 & 0xFFFFFF));
        Store(Temperature, (short)((Celsius - 23) * 512));
        Store(FifoLength, (short)Fifo.Count);
    }

    protected override byte ReadFifo() => Fifo.TryDequeue(out byte value) ? value : (byte)0x80;

    protected override void Publish(ReadOnlySpan<short> gyroscope, ReadOnlySpan<short> accelerometer)
    {
        for (int axis = 0; axis < 3; axis++)
        {
            Store(Gyroscope + 2 * axis, gyroscope[axis]);
            Store(Accelerometer + 2 * axis, accelerometer[axis]);
        }

        int sources = Registers[FifoSources], before = Fifo.Count;
        if ((sources & WithHeaders) != 0 && (sources & WithEither) != 0)
        {
            Fifo.Enqueue((byte)(0x80 | ((sources & WithEither) >> 4)));
        }

        Enqueue(Gyroscope, (sources & WithGyroscope) != 0 ? 6 : 0);
        Enqueue(Accelerometer, (sources & WithAccelerometer) != 0 ? 6 : 0);
        for (int excess = Fifo.Count > FifoBytes ? Fifo.Count - before : 0; excess > 0; excess--)
        {
            _ = Fifo.Dequeue();
        }
    }

    private void Store(int register, short value) => BinaryPrimitives.WriteInt16LittleEndian(Registers.AsSpan(register), value);
}
