namespace Midpoint.Simulation;

/// <summary>The chips that there is a model of.</summary>
public enum ChipKind
{
    /// <summary>An MPU6050.</summary>
    Mpu6050,

    /// <summary>A BMI160.</summary>
    Bmi160,

    /// <summary>An MPU6500, which is often sold as an MPU6050.</summary>
    Mpu6500,
}

/// <summary>What can go wrong with a board.</summary>
public enum BoardFaultKind
{
    /// <summary>The processor does nothing. After 85 samples the chip's FIFO overflows.</summary>
    Stall,

    /// <summary>The chip runs on, but acknowledges nothing.</summary>
    Nack,

    /// <summary>The chip has no power, and comes back reset.</summary>
    Unplug,

    /// <summary>The chip repeats one reading.</summary>
    Freeze,

    /// <summary>The link takes nothing.</summary>
    Block,

    /// <summary>The board is off, and then starts again with boot text, a new session and its clock at zero.</summary>
    Reboot,
}

/// <summary>
/// A fault that begins <paramref name="Start"/> seconds into the data and lasts <paramref name="Duration"/> seconds.
/// </summary>
public sealed record BoardFault(BoardFaultKind Kind, double Start, double Duration);

/// <summary>The hardware of a virtual board, and what is wrong with it.</summary>
public sealed record VirtualBoardOptions
{
    /// <summary>The chip on the bus.</summary>
    public ChipKind Chip { get; init; }

    /// <summary>The chip's I2C address.</summary>
    public int Address { get; init; } = 0x68;

    /// <summary>How much faster than nominal the chip's oscillator runs, as a share.</summary>
    public double ClockError { get; init; } = 0.004;

    /// <summary>The share of the bytes sent that are changed.</summary>
    public double CorruptedBytes { get; init; }

    /// <summary>The share of the frames sent that vanish.</summary>
    public double DroppedFrames { get; init; }

    /// <summary>The faults that happen at set times.</summary>
    public IReadOnlyList<BoardFault> Faults { get; init; } = [];

    /// <summary>Seeds the dither and the link's faults.</summary>
    public int Seed { get; init; } = 1;

    internal byte? Identity { get; init; }

    /// <summary>The time of a byte on the bus, by default at 400 kHz.</summary>
    internal long ByteNs { get; init; } = 22_500;

    /// <summary>What a transfer costs besides its bytes.</summary>
    internal long CallNs { get; init; } = 40_000;
}
