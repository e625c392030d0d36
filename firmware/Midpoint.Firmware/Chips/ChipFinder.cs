using Midpoint.Deltas;

namespace Midpoint.Firmware
{
    /// <summary>Looks for a chip at both addresses and starts it.</summary>
    internal sealed class ChipFinder
    {
        private const int FirstAddress = 0x68, LastAddress = 0x69, LowestRateHz = 50, HighestRateHz = 500;

        private readonly ImuChip[] _drivers;

        // The MPU6050 comes first because the BMI160's identity register is one of its trim values, which can be anything.
        public ChipFinder(IBus bus, IClock clock) => _drivers = new ImuChip[] { new Mpu6050(bus, clock), new Bmi160(bus, clock) };

        /// <summary>Gives a running chip, or null. Either way <paramref name="status"/> says what was found.</summary>
        public ImuChip? Start(SettingsMessage settings, StatusMessage status)
        {
            int rateHz = settings.RateHz;
            rateHz = rateHz < LowestRateHz ? LowestRateHz : rateHz > HighestRateHz ? HighestRateHz : rateHz;
            status.State = BoardState.NoChip;
            status.ChipAddress = status.ChipIdentity = 0;
            for (int address = FirstAddress; address <= LastAddress; address++)
            {
                foreach (ImuChip chip in _drivers)
                {
                    bool isKnown = chip.Probe(address);
                    if (isKnown)
                    {
                        bool started = chip.Start(rateHz, settings.GyroscopeRange, settings.AccelerometerRange);
                        Report(chip, started ? BoardState.MeasuringRate : BoardState.SettingsRefused, status);
                        if (started)
                        {
                            return chip;
                        }
                    }
                    else if (chip.Identity >= 0 && status.State != BoardState.SettingsRefused && status.ChipIdentity == 0)
                    {
                        Report(chip, BoardState.UnknownChip, status);
                    }
                }
            }

            return null;
        }

        private static void Report(ImuChip chip, BoardState state, StatusMessage status)
        {
            status.State = state;
            status.ChipAddress = chip.Address;
            status.ChipIdentity = chip.Identity;
        }
    }
}
