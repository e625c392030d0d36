using Midpoint.Deltas;

namespace Midpoint.Firmware
{
    /// <summary>
    /// A register-level driver for a chip that queues its samples in a FIFO. False or -1 means a failed transfer.
    /// </summary>
    internal abstract class ImuChip
    {
        private const int FifoCountMask = 0x1FFF;

        private readonly IBus _bus;
        private readonly IClock _clock;
        private readonly byte[] _word = new byte[2];
        private readonly int _fifoCountRegister, _fifoDataRegister;
        private readonly bool _bigEndian;

        protected ImuChip(IBus bus, IClock clock, int fifoCountRegister, bool gyroscopeFirst, bool bigEndian)
        {
            _bus = bus;
            _clock = clock;
            _fifoCountRegister = fifoCountRegister;
            _bigEndian = bigEndian;
            _fifoDataRegister = fifoCountRegister + 2;
            Format = new SampleFormat(gyroscopeFirst, bigEndian);
        }

        public SampleFormat Format { get; }

        public int Address { get; private set; }

        public int Identity { get; private set; }

        /// <summary>The number of samples at which the FIFO may have dropped some.</summary>
        public int Capacity { get; protected set; }

        public int NominalPeriodNs { get; protected set; }

        public int FilterDelayUs { get; protected set; }

        public abstract float GyroscopeNoiseDensity { get; }

        public abstract float AccelerometerNoiseDensity { get; }

        protected abstract int IdentityRegister { get; }

        /// <summary>
        /// Reads the identity at an address, which is -1 if nothing answers, and says whether this driver knows it.
        /// </summary>
        public bool Probe(int address)
        {
            Address = address;
            Identity = ReadByte(IdentityRegister);
            return Knows(Identity);
        }

        /// <summary>Resets and sets up the chip, and says whether every setting read back as written.</summary>
        public abstract bool Start(int rateHz, int gyroscopeRange, int accelerometerRange);

        /// <summary>Empties the FIFO, so that its next byte starts a sample.</summary>
        public abstract bool RestartFifo();

        /// <summary>Updates the temperature of a status.</summary>
        public abstract bool ReadTemperature(StatusMessage status);

        /// <summary>The number of whole samples in the FIFO.</summary>
        public int CountSamples()
        {
            int bytes = ReadWord(_fifoCountRegister);
            return bytes < 0 ? -1 : (bytes & FifoCountMask) / SampleFormat.Size;
        }

        public bool ReadSamples(byte[] buffer, int offset, int count) =>
            _bus.Read(Address, _fifoDataRegister, buffer, offset, count * SampleFormat.Size);

        /// <summary>How often, at most <paramref name="most"/> times, a range must be doubled to cover the one wanted.</summary>
        protected static int Doublings(int smallest, int wanted, int most)
        {
            int count = 0;
            while (count < most && smallest << count < wanted)
            {
                count++;
            }

            return count;
        }

        protected abstract bool Knows(int identity);

        protected int ReadByte(int register) => _bus.Read(Address, register, _word, 0, 1) ? _word[0] : -1;

        protected int ReadWord(int register)
        {
            bool wasRead = _bus.Read(Address, register, _word, 0, 2);
            int word = _bigEndian ? (_word[0] << 8) | _word[1] : (_word[1] << 8) | _word[0];
            return wasRead ? word : -1;
        }

        protected bool Write(int register, int value, int settleMs)
        {
            bool written = _bus.Write(Address, register, value);
            if (settleMs > 0)
            {
                _clock.Sleep(settleMs);
            }

            return written;
        }

        protected bool WriteVerified(int register, int value, int settleMs) =>
            Write(register, value, settleMs) && ReadByte(register) == value;
    }
}
