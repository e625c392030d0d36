using Midpoint.Deltas;

namespace Midpoint.Firmware
{
    /// <summary>
    /// The BMI160 and BMI120, with a headerless FIFO. The chip's sensor time is not used: it gives the time of the read, wraps
    /// after 655 s and runs on the very oscillator whose error has to be measured.
    /// </summary>
    internal sealed class Bmi160 : ImuChip
    {
        private const int ChipId = 0x00, PowerStatus = 0x03, Temperature = 0x20, FifoLength = 0x22;
        private const int AccelerometerConfiguration = 0x40, AccelerometerRange = 0x41;
        private const int GyroscopeConfiguration = 0x42, GyroscopeRange = 0x43, FifoSources = 0x47, Command = 0x7E;
        private const int Reset = 0xB6, AccelerometerOn = 0x11, GyroscopeOn = 0x15, FlushFifo = 0xB0;
        private const int PowerMask = 0x3C, BothRunning = 0x14, BothSensors = 0xC0, NormalFilterAt50Hz = 0x27;
        private const int Bmi160Identity = 0xD1, Bmi120Identity = 0xD3;

        public Bmi160(IBus bus, IClock clock)
            : base(bus, clock, FifoLength, gyroscopeFirst: true, bigEndian: false) => Capacity = 1024 / SampleFormat.Size;

        public override float GyroscopeNoiseDensity => 1.4e-4f;

        public override float AccelerometerNoiseDensity => 1.8e-3f;

        protected override int IdentityRegister => ChipId;

        public override bool Start(int rateHz, int gyroscopeRange, int accelerometerRange)
        {
            // 50, 100, 200 or 400 Hz, changing over at 1.5 times each.
            int rate = Doublings(75, rateHz, 3);
            int gyroscope = Doublings(125, gyroscopeRange, 4), accelerometer = Doublings(2, accelerometerRange, 3);
            Format.GyroscopeRange = 125 << gyroscope;
            Format.AccelerometerRange = 2 << accelerometer;
            int accelerometerCode = accelerometer switch { 0 => 0x03, 1 => 0x05, 2 => 0x08, _ => 0x0C };
            int gyroscopeCode = 4 - gyroscope;
            NominalPeriodNs = 20_000_000 >> rate;

            // Bosch states no delay. One period is an estimate, from a bandwidth of about 0.4 of the rate.
            FilterDelayUs = NominalPeriodNs / 1000;

            // The chip may reset before it acknowledges the command, so the result of that write says nothing.
            _ = Write(Command, Reset, settleMs: 15);
            return Write(Command, AccelerometerOn, settleMs: 10) && Write(Command, GyroscopeOn, settleMs: 90)
                && (ReadByte(PowerStatus) & PowerMask) == BothRunning
                && WriteVerified(AccelerometerConfiguration, NormalFilterAt50Hz + rate, settleMs: 1)
                && WriteVerified(AccelerometerRange, accelerometerCode, settleMs: 1)
                && WriteVerified(GyroscopeConfiguration, NormalFilterAt50Hz + rate, settleMs: 1)
                && WriteVerified(GyroscopeRange, gyroscopeCode, settleMs: 1)
                && WriteVerified(FifoSources, BothSensors, settleMs: 20);
        }

        public override bool RestartFifo() => Write(Command, FlushFifo, settleMs: 0);

        public override bool ReadTemperature(StatusMessage status)
        {
            int raw = ReadWord(Temperature);
            if (raw >= 0)
            {
                status.Temperature = (short)raw / 512f + 23;
            }

            return raw >= 0;
        }

        protected override bool Knows(int identity) => identity is Bmi160Identity or Bmi120Identity;
    }
}
