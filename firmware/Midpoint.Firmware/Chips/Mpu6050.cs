using Midpoint.Deltas;

namespace Midpoint.Firmware
{
    /// <summary>The MPU6050, and the relatives and clones that are sold in its place.</summary>
    internal sealed class Mpu6050 : ImuChip
    {
        private const int SampleRateDivider = 0x19, Configuration = 0x1A, GyroscopeConfiguration = 0x1B;
        private const int AccelerometerConfiguration = 0x1C, AccelerometerFilter = 0x1D, FifoSources = 0x23, Temperature = 0x41;
        private const int UserControl = 0x6A, PowerManagement = 0x6B, FifoCount = 0x72, WhoAmI = 0x75;
        private const int Reset = 0x80, GyroscopeClock = 0x01, FifoEnable = 0x40, FifoReset = 0x04, BothSensors = 0x78;
        private const int Original = 0x68, Mpu6052 = 0x72, Icm20689 = 0x98, Icm20608 = 0xAF;
        private const int Mpu6500 = 0x70, Mpu6515 = 0x74, RangeShift = 3;

        public Mpu6050(IBus bus, IClock clock)
            : base(bus, clock, FifoCount, gyroscopeFirst: false, bigEndian: true)
        {
        }

        public override float GyroscopeNoiseDensity => Identity == Original ? 8.7e-5f : 1.7e-4f;

        public override float AccelerometerNoiseDensity => 3.9e-3f;

        protected override int IdentityRegister => WhoAmI;

        public override bool Start(int rateHz, int gyroscopeRange, int accelerometerRange)
        {
            int periodMs = (1000 + rateHz / 2) / rateHz;
            int gyroscope = Doublings(250, gyroscopeRange, 3), accelerometer = Doublings(2, accelerometerRange, 3);
            Format.GyroscopeRange = 250 << gyroscope;
            Format.AccelerometerRange = 2 << accelerometer;
            NominalPeriodNs = periodMs * 1_000_000;

            // Some relatives have the larger FIFO too, but a clone's identity does not tell.
            Capacity = (Identity == Original ? 1024 : 512) / SampleFormat.Size;

            // The widest filter that stays under half the rate: 188, 98, 42 or 20 Hz. The relatives' filters are slower.
            int filter = periodMs <= 2 ? 1 : periodMs <= 5 ? 2 : periodMs <= 11 ? 3 : 4;
            FilterDelayUs = Identity == Original
                ? filter switch { 1 => 1900, 2 => 2800, 3 => 4800, _ => 8300 }
                : filter switch { 1 => 2900, 2 => 3900, 3 => 5900, _ => 9900 };

            // The relatives filter the accelerometer separately. Not every clone has that register, so it is not read back.
            return Write(PowerManagement, Reset, settleMs: 100)
                && WriteVerified(PowerManagement, GyroscopeClock, settleMs: 80)
                && WriteVerified(Configuration, filter, settleMs: 0)
                && WriteVerified(SampleRateDivider, periodMs - 1, settleMs: 0)
                && WriteVerified(GyroscopeConfiguration, gyroscope << RangeShift, settleMs: 0)
                && (Identity == Original || Write(AccelerometerFilter, filter, settleMs: 0))
                && WriteVerified(AccelerometerConfiguration, accelerometer << RangeShift, settleMs: 20);
        }

        public override bool RestartFifo() =>
            Write(FifoSources, 0, settleMs: 0) && Write(UserControl, 0, settleMs: 0)
            && Write(UserControl, FifoReset, settleMs: 0) && Write(UserControl, FifoEnable, settleMs: 0)
            && WriteVerified(FifoSources, BothSensors, settleMs: 0);

        public override bool ReadTemperature(StatusMessage status)
        {
            int raw = ReadWord(Temperature);
            if (raw >= 0)
            {
                float counts = (short)raw;
                status.Temperature = Identity is Original or Mpu6052 ? counts / 340 + 36.53f
                    : Identity is Icm20689 or Icm20608 ? counts / 326.8f + 25
                    : counts / 333.87f + 21;
            }

            return raw >= 0;
        }

        protected override bool Knows(int identity) =>
            identity is Original or (>= Mpu6500 and <= Mpu6515) or Icm20689 or Icm20608;
    }
}
