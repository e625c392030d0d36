namespace Midpoint.Deltas
{
    /// <summary>Consecutive samples as the chip's own counts, before calibration and bias. 32,768 counts are the range.</summary>
    public sealed class SamplesMessage
    {
        /// <summary>The most samples that one message holds.</summary>
        public const int MostSamples = 40;

        private const int HeaderWords = 5;

        /// <summary>When the first sample was taken, in the board's time.</summary>
        public long StartUs { get; set; }

        /// <summary>The time from one sample to the next.</summary>
        public int PeriodNs { get; set; }

        /// <summary>The gyroscope's range in deg/s.</summary>
        public int GyroscopeRange { get; set; }

        /// <summary>The accelerometer's range in g.</summary>
        public int AccelerometerRange { get; set; }

        /// <summary>The number of samples.</summary>
        public int SampleCount { get; set; }

        /// <summary>For each sample, gyroscope x y z and accelerometer x y z.</summary>
        public short[] Counts { get; } = new short[MostSamples * 6];

        /// <summary>Begins a frame and writes this message into it.</summary>
        public void Write(FrameWriter writer)
        {
            writer.Begin(FrameType.Samples);
            writer.WriteLong(StartUs);
            writer.Write(PeriodNs);
            writer.WriteHalves(GyroscopeRange, AccelerometerRange);
            writer.Write(SampleCount);
            short[] counts = Counts;
            for (int i = 0, end = SampleCount * 6; i < end; i += 2)
            {
                writer.WriteHalves(counts[i], counts[i + 1]);
            }
        }

        /// <summary>Reads the current frame, and says whether it is complete.</summary>
        public bool Read(FrameReader reader)
        {
            if (reader.WordsLeft < HeaderWords)
            {
                return false;
            }

            StartUs = reader.ReadLong();
            PeriodNs = reader.Read();
            int ranges = reader.Read();
            GyroscopeRange = ranges & 0xFFFF;
            AccelerometerRange = (ranges >> 16) & 0xFFFF;
            SampleCount = reader.Read();
            if (SampleCount < 0 || SampleCount > MostSamples || reader.WordsLeft < SampleCount * 3)
            {
                return false;
            }

            for (int i = 0; i < SampleCount * 6; i += 2)
            {
                int word = reader.Read();
                Counts[i] = (short)word;
                Counts[i + 1] = (short)(word >> 16);
            }

            return PeriodNs > 0;
        }
    }
}
