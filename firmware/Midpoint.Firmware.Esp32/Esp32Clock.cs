using System.Threading;
using nanoFramework.Hardware.Esp32;

namespace Midpoint.Firmware.Esp32
{
    /// <summary>The ESP32's microsecond timer.</summary>
    internal sealed class Esp32Clock : IClock
    {
        private const int TickMs = 10;

        // By way of a double, because nanoCLR can go on treating a plain cast of an unsigned value as unsigned.
        public long NowUs => (long)(double)HighResTimer.GetCurrent();

        // Sleeps are counted in ticks, of which the first may be nearly over.
        public void Sleep(int milliseconds) => Thread.Sleep(milliseconds + TickMs);
    }
}
