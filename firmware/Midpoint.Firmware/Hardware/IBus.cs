namespace Midpoint.Firmware
{
    /// <summary>An I2C bus. A transfer that fails gives false; it never throws.</summary>
    public interface IBus
    {
        /// <summary>Reads <paramref name="count"/> bytes in one transfer that starts at a register.</summary>
        bool Read(int address, int registerAddress, byte[] buffer, int offset, int count);

        /// <summary>Writes one register.</summary>
        bool Write(int address, int registerAddress, int value);
    }
}
