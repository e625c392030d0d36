namespace Midpoint.Firmware.Esp32
{
    /// <summary>Everything that depends on your wiring and your rig. Pins are GPIO numbers.</summary>
    internal static class Settings
    {
        public const int I2cDataPin = 21;
        public const int I2cClockPin = 22;

        // COM1 belongs to nanoFramework's debugger, so the link needs a USB-to-serial adapter on these pins. On a WROVER
        // module GPIO 16 and 17 are taken by the PSRAM, which is why they are not the default.
        public const int TransmitPin = 26;
        public const int ReceivePin = 27;
        public const int BaudRate = 460_800;

        // A camera's strobe output, whose rising edges are time-stamped; -1 for none.
        public const int StrobePin = -1;

        // The host can change these. If `midpoint record` shows a load near 100 %, halve the rate or omit the uncertainty.
        public const int RateHz = 200;
        public const int DeltasPerSecond = 10;
        public const int GyroscopeRangeDegreesPerSecond = 1000;
        public const int AccelerometerRangeG = 8;
        public const bool OmitsUncertainty = false;
    }
}
