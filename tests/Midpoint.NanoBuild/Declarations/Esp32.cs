// Signatures of nanoFramework.Hardware.Esp32 1.6.40.
using System;

namespace nanoFramework.Hardware.Esp32
{
    internal enum DeviceFunction { I2C1_DATA, I2C1_CLOCK, COM2_TX, COM2_RX }

    internal static class Configuration
    {
        public static void SetPinFunction(int pin, DeviceFunction value) => throw new NotImplementedException();
    }

    internal static class HighResTimer
    {
        public static ulong GetCurrent() => throw new NotImplementedException();
    }
}
