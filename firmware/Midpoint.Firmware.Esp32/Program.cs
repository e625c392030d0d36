using System;
using System.Device.Gpio;
using Midpoint.Deltas;

namespace Midpoint.Firmware.Esp32
{
    /// <summary>The entry point on the ESP32.</summary>
    public static class Program
    {
        /// <summary>Runs the firmware for ever.</summary>
        public static void Main()
        {
            var settings = new SettingsMessage
            {
                RateHz = Settings.RateHz,
                DeltasPerSecond = Settings.DeltasPerSecond,
                GyroscopeRange = Settings.GyroscopeRangeDegreesPerSecond,
                AccelerometerRange = Settings.AccelerometerRangeG,
                OmitsUncertainty = Settings.OmitsUncertainty,
            };
            var clock = new Esp32Clock();
            var loop = new BoardLoop(new Esp32Bus(), clock, new UartLink(), settings, new Random().Next());

            // The pin is closed when it is collected, so it has to stay in use.
            using GpioPin? strobe = WatchStrobe(Settings.StrobePin, loop, clock);
            while (true)
            {
                loop.Step();
            }
        }

        private static GpioPin? WatchStrobe(int number, BoardLoop loop, IClock clock)
        {
            if (number < 0)
            {
                return null;
            }

            GpioPin pin = new GpioController().OpenPin(number, PinMode.InputPullDown);
            pin.ValueChanged += (_, change) =>
            {
                if (change.ChangeType == PinEventTypes.Rising)
                {
                    loop.Strobe(clock.NowUs);
                }
            };
            return pin;
        }
    }
}
