using System.Buffers.Binary;

namespace Midpoint.Simulation.Chips;

/// <summary>
/// An MPU6050, or with another <paramref name="identity"/> an MPU6500 with its smaller FIFO and slower filter. A full FIFO
/// drops its oldest bytes, so that samples lose their alignment, and an empty one repeats its last byte.
/// </summary>
internal sealed class Mpu6050Model(MeanReading signal, double clockError, int seed, byte identity = 0x68)
    : ChipModel(signal, clockError, seed)
{
    private const int Divider = 0x19, Filter = 0x1A, GyroscopeRange = 0x1B, AccelerometerRange = 0x1C, FifoSources = 0x23;
    private const int InterruptStatus = 0x3A, Accelerometer = 0x3B, Temperature = 0x41, Gyroscope = 0x43, LastData = 0x60;
    private const int UserControl = 0x6A, Power = 0x6B, FifoCount = 0x72, WhoAmI = 0x75, Asleep = 0x40;

    /// <summary>Bits of the registers.</summary>
    private const byte DeviceReset = 0x80, FifoEnable = 0x40, FifoReset = 0x04, DataReady = 0x01, FifoOverflow = 0x10;

    private const byte WithAccelerometer = 0x08;

    private const long WakeNs = 30_000_000;

    private static readonly double[] OriginalDelaysMs = [0.98, 1.9, 2.8, 4.8, 8.3, 13.4, 18.6, 0.98];
    private static readonly double[] LaterDelaysMs = [0.97, 2.9, 3.9, 5.9, 9.9, 17.85, 33.48, 0.17];

    private long _readyNs;
    private byte _lastFifoByte;

    protected override int FifoRegister => 0x74;

    protected override bool IsSampling => (Registers[Power] & Asleep) == 0 && NowNs >= _readyNs;

    protected override long NominalPeriodNs =>
        ((Registers[Filter] & 7) is 0 or 7 ? 125_000L : 1_000_000L) * (1 + Registers[Divider]);

    protected override long FilterDelayNs => (long)((IsOriginal ? OriginalDelaysMs : LaterDelaysMs)[Registers[Filter] & 7] * 1e6);

    protected override (double, double) Ranges =>
        (250 << ((Registers[GyroscopeRange] >> 3) & 3), 2 << ((Registers[AccelerometerRange] >> 3) & 3));

    private bool IsOriginal => identity == 0x68;

    public override void Write(int register, byte value)
    {
        if (register == Power && (value & DeviceReset) != 0)
        {
            Reset();
        }
        else if (register == UserControl)
        {
            // The FIFO's reset bit works only while the FIFO is disabled, and clears itself.
            if ((value & (FifoEnable | FifoReset)) == FifoReset)
            {
                Fifo.Clear();
            }

            Registers[register] = (byte)(value & 0xF0);
        }
        else if (register is < InterruptStatus or (> LastData and < FifoCount))
        {
            _readyNs = register == Power && (Registers[Power] & Asleep) != 0 ? NowNs + WakeNs : _readyNs;
            Registers[register] = value;
        }
    }

    protected override void Reset()
    {
        base.Reset();
        (Registers[Power], Registers[WhoAmI]) = (Asleep, identity);
    }

    protected override byte ReadRegister(int register)
    {
        byte value = Registers[register];
        Registers[register] = register == InterruptStatus ? (byte)0 : value;
        return value;
    }

    protected override void Refresh() => Store(FifoCount, (short)Fifo.Count);

    protected override byte ReadFifo() => _lastFifoByte = Fifo.TryDequeue(out byte value) ? value : _lastFifoByte;

    protected override void Publish(ReadOnlySpan<short> gyroscope, ReadOnlySpan<short> accelerometer)
    {
        for (int axis = 0; axis < 3; axis++)
        {
            Store(Accelerometer + 2 * axis, accelerometer[axis]);
            Store(Gyroscope + 2 * axis, gyroscope[axis]);
        }

        Store(Temperature, (short)(IsOriginal ? (Celsius - 36.53) * 340 : (Celsius - 21) * 333.87));
        Registers[InterruptStatus] |= DataReady;

        int sources = (Registers[UserControl] & FifoEnable) != 0 ? Registers[FifoSources] : 0;
        Enqueue(Accelerometer, (sources & WithAccelerometer) != 0 ? 6 : 0);
        for (int word = 0; word < 4; word++)
        {
            Enqueue(Temperature + 2 * word, (sources & (0x80 >> word)) != 0 ? 2 : 0);
        }

        while (Fifo.Count > (IsOriginal ? 1024 : 512))
        {
            _ = Fifo.Dequeue();
            Registers[InterruptStatus] |= FifoOverflow;
        }
    }

    private void Store(int register, short value) => BinaryPrimitives.WriteInt16BigEndian(Registers.AsSpan(register), value);
}
