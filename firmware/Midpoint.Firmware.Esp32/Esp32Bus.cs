using System;
using System.Device.I2c;
using nanoFramework.Hardware.Esp32;

namespace Midpoint.Firmware.Esp32
{
    /// <summary>
    /// I2C bus 1 at 400 kHz. The platform allocates a few hundred bytes in each transfer; nothing else in the firmware does.
    /// </summary>
    internal sealed class Esp32Bus : IBus
    {
        private readonly I2cDevice?[] _devices = new I2cDevice?[2];
        private readonly byte[] _request = new byte[2];

        public Esp32Bus()
        {
            Configuration.SetPinFunction(Settings.I2cDataPin, DeviceFunction.I2C1_DATA);
            Configuration.SetPinFunction(Settings.I2cClockPin, DeviceFunction.I2C1_CLOCK);
        }

        public bool Read(int address, int registerAddress, byte[] buffer, int offset, int count)
        {
            _request[0] = (byte)registerAddress;
            try
            {
                return Device(address).WriteRead(new SpanByte(_request, 0, 1), new SpanByte(buffer, offset, count)).Status
                    == I2cTransferStatus.FullTransfer;
            }
            catch (InvalidOperationException)
            {
                return false;
            }
        }

        public bool Write(int address, int registerAddress, int value)
        {
            _request[0] = (byte)registerAddress;
            _request[1] = (byte)value;
            try
            {
                return Device(address).Write(new SpanByte(_request)).Status == I2cTransferStatus.FullTransfer;
            }
            catch (InvalidOperationException)
            {
                return false;
            }
        }

        // The two addresses that are probed differ in their last bit.
        private I2cDevice Device(int address) =>
            _devices[address & 1] ??= new I2cDevice(new I2cConnectionSettings(1, address, I2cBusSpeed.FastMode));
    }
}
