using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;

namespace Midpoint.Simulation.Chips;

/// <summary>The mean of what an ideal IMU would read between two times.</summary>
internal delegate ImuSample MeanReading(long fromNs, long toNs);

/// <summary>
/// What both chip models share: a register file, a FIFO, an oscillator that is off by <paramref name="clockError"/>, and a
/// converter that filters, delays, dithers, rounds and clips. The models are written from the data sheets and share no
/// constant with the drivers. They know no wall clock: <see cref="AdvanceTo"/> moves them on.
/// </summary>
internal abstract class ChipModel(MeanReading signal, double clockError, int seed)
{
    protected const double Celsius = 31.5;

    private readonly NoiseSource _dither = new(seed, "chip");
    private readonly short[] _counts = new short[6];
    private long _nextSampleNs;

    /// <summary>While set, the converter's output does not change.</summary>
    public bool IsFrozen { get; set; }

    protected byte[] Registers { get; } = new byte[128];

    protected Queue<byte> Fifo { get; } = new();

    protected long NowNs { get; private set; }

    protected abstract int FifoRegister { get; }

    protected abstract bool IsSampling { get; }

    protected abstract long NominalPeriodNs { get; }

    protected abstract long FilterDelayNs { get; }

    protected abstract (double DegreesPerSecond, double Gravities) Ranges { get; }

    /// <summary>Applies power at a time.</summary>
    public void PowerOn(long timeNs)
    {
        NowNs = _nextSampleNs = timeNs;
        Reset();
    }

    public void AdvanceTo(long timeNs)
    {
        long periodNs = (long)(NominalPeriodNs / (1 + clockError));
        for (; _nextSampleNs <= timeNs; _nextSampleNs += periodNs)
        {
            NowNs = _nextSampleNs;
            if (IsSampling)
            {
                // The filter is a mean over one period, which loses nothing of the signal's integral.
                long fromNs = NowNs - FilterDelayNs - periodNs / 2;
                Convert(signal(fromNs, fromNs + periodNs));
                Publish(_counts.AsSpan(0, 3), _counts.AsSpan(3));
            }
        }

        NowNs = timeNs;
    }

    /// <summary>A burst read, which moves on through the registers but stays at the FIFO's.</summary>
    public void Read(int register, Span<byte> bytes)
    {
        Refresh();
        foreach (ref byte value in bytes)
        {
            value = register == FifoRegister ? ReadFifo() : ReadRegister(register++ & 0x7F);
        }
    }

    public abstract void Write(int register, byte value);

    protected virtual void Reset()
    {
        Array.Clear(Registers);
        Fifo.Clear();
    }

    protected virtual byte ReadRegister(int register) => Registers[register];

    protected void Enqueue(int register, int count)
    {
        foreach (byte value in Registers.AsSpan(register, count))
        {
            Fifo.Enqueue(value);
        }
    }

    /// <summary>Brings registers that follow the time or the FIFO up to date.</summary>
    protected abstract void Refresh();

    protected abstract byte ReadFifo();

    protected abstract void Publish(ReadOnlySpan<short> gyroscope, ReadOnlySpan<short> accelerometer);

    private void Convert(in ImuSample reading)
    {
        Vector3D gyroscope = reading.Gyroscope / double.DegreesToRadians(Ranges.DegreesPerSecond);
        Vector3D accelerometer = reading.Accelerometer / (Ranges.Gravities * 9.80665);
        for (int i = 0; i < 6 && !IsFrozen; i++)
        {
            double value = (i < 3 ? gyroscope[i] : accelerometer[i - 3]) * 32768 + _dither.Uniform(-0.75, 0.75);
            _counts[i] = (short)Math.Clamp(Math.Round(value), short.MinValue, short.MaxValue);
        }
    }
}
