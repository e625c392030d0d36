using System.Device.I2c;

namespace Midpoint.Firmware.Pi;

/// <summary>An I2C bus of .NET IoT: the Pi's own, or a USB bridge's.</summary>
internal sealed class IotBus(I2cBus bus) : IBus
{
    private readonly I2cDevice?[] _devices = new I2cDevice?[128];

    public bool Read(int address, int registerAddress, byte[] buffer, int offset, int count)
    {
        try
        {
            Device(address).WriteRead([(byte)registerAddress], buffer.AsSpan(offset, count));
            return true;
        }
        catch (IOException)
        {
            return false;
        }
    }

    public bool Write(int address, int registerAddress, int value)
    {
        try
        {
            Device(address).Write([(byte)registerAddress, (byte)value]);
            return true;
        }
        catch (IOException)
        {
            return false;
        }
    }

    private I2cDevice Device(int address) => _devices[address] ??= bus.CreateDevice(address);
}
