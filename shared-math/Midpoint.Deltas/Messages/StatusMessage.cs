namespace Midpoint.Deltas
{
    /// <summary>What a board is doing.</summary>
    public enum BoardState
    {
        /// <summary>Nothing answers at 0x68 or 0x69.</summary>
        NoChip = 0,

        /// <summary>Something answers, with an identity that no driver knows.</summary>
        UnknownChip = 1,

        /// <summary>The chip's settings did not read back as written.</summary>
        SettingsRefused = 2,

        /// <summary>The chip runs, and its sample period is being measured.</summary>
        MeasuringRate = 3,

        /// <summary>Deltas are being sent.</summary>
        Streaming = 4,
    }

    /// <summary>A board's report on itself, sent every second and after every change. Counts run from the board's start.</summary>
    public sealed class StatusMessage
    {
        private const int Words = 22;

        /// <summary>The board's time when it sent this.</summary>
        public long TimeUs { get; set; }

        /// <summary>What the board is doing.</summary>
        public BoardState State { get; set; }

        /// <summary>The chip's identity register: WHO_AM_I, or CHIP_ID of a BMI160.</summary>
        public int ChipIdentity { get; set; }

        /// <summary>The chip's I2C address.</summary>
        public int ChipAddress { get; set; }

        /// <summary>The <see cref="SettingsMessage.Revision"/> in force.</summary>
        public int Revision { get; set; }

        /// <summary>Whether a calibration is applied.</summary>
        public bool IsCalibrated { get; set; }

        /// <summary>The sample period that the chip was set to.</summary>
        public int NominalPeriodNs { get; set; }

        /// <summary>The sample period, measured against the board's clock.</summary>
        public int PeriodNs { get; set; }

        /// <summary>The delay of the chip's filter, which is already taken off every time stamp.</summary>
        public int FilterDelayUs { get; set; }

        /// <summary>The samples in a full delta.</summary>
        public int SamplesPerDelta { get; set; }

        /// <summary>The gyroscope's range in deg/s.</summary>
        public int GyroscopeRange { get; set; }

        /// <summary>The accelerometer's range in g.</summary>
        public int AccelerometerRange { get; set; }

        /// <summary>The chip's temperature in °C.</summary>
        public float Temperature { get; set; }

        /// <summary>
        /// The share of the last second that the board spent working, bus and link included. At 1 it falls behind.
        /// </summary>
        public float Load { get; set; }

        /// <summary>The times that the chip's FIFO overflowed.</summary>
        public int Overflows { get; set; }

        /// <summary>The bus transfers with a running chip that failed.</summary>
        public int BusErrors { get; set; }

        /// <summary>The times that the chip stopped, repeated one reading, or lost step with the board's clock.</summary>
        public int Stalls { get; set; }

        /// <summary>The sample periods, since the first delta, that no delta covers.</summary>
        public int LostSamples { get; set; }

        /// <summary>The frames that the link would not take.</summary>
        public int UnsentFrames { get; set; }

        /// <summary>The commands that arrived whole but could not be used.</summary>
        public int RefusedCommands { get; set; }

        /// <summary>The densities in use, in the order of <see cref="SettingsMessage.Noise"/>.</summary>
        public float[] Noise { get; } = new float[4];

        /// <summary>Begins a frame and writes this message into it.</summary>
        public void Write(FrameWriter writer)
        {
            writer.Begin(FrameType.Status);
            writer.WriteLong(TimeUs);
            writer.WriteHalves((int)State, IsCalibrated ? 1 : 0);
            writer.WriteHalves(ChipIdentity, ChipAddress);
            writer.Write(Revision);
            writer.Write(NominalPeriodNs);
            writer.Write(PeriodNs);
            writer.Write(FilterDelayUs);
            writer.Write(SamplesPerDelta);
            writer.WriteHalves(GyroscopeRange, AccelerometerRange);
            writer.WriteFloat(Temperature);
            writer.WriteFloat(Load);
            writer.Write(Overflows);
            writer.Write(BusErrors);
            writer.Write(Stalls);
            writer.Write(LostSamples);
            writer.Write(UnsentFrames);
            writer.Write(RefusedCommands);
            writer.WriteFloats(Noise, Noise.Length);
        }

        /// <summary>Reads the current frame, and says whether it is complete.</summary>
        public bool Read(FrameReader reader)
        {
            if (reader.WordsLeft < Words)
            {
                return false;
            }

            TimeUs = reader.ReadLong();
            int state = reader.Read(), chip = reader.Read();
            State = (BoardState)(state & 0xFFFF);
            IsCalibrated = ((state >> 16) & 1) != 0;
            ChipIdentity = chip & 0xFFFF;
            ChipAddress = (chip >> 16) & 0xFFFF;
            Revision = reader.Read();
            NominalPeriodNs = reader.Read();
            PeriodNs = reader.Read();
            FilterDelayUs = reader.Read();
            SamplesPerDelta = reader.Read();
            int ranges = reader.Read();
            GyroscopeRange = ranges & 0xFFFF;
            AccelerometerRange = (ranges >> 16) & 0xFFFF;
            Temperature = reader.ReadFloat();
            Load = reader.ReadFloat();
            Overflows = reader.Read();
            BusErrors = reader.Read();
            Stalls = reader.Read();
            LostSamples = reader.Read();
            UnsentFrames = reader.Read();
            RefusedCommands = reader.Read();
            return reader.ReadFloats(Noise, Noise.Length, 10);
        }
    }
}
