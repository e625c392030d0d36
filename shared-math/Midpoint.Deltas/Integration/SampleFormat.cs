namespace Midpoint.Deltas
{
    /// <summary>How a chip's FIFO holds a sample: two triples of signed 16-bit counts, of which 32,768 are the range.</summary>
    public sealed class SampleFormat
    {
        /// <summary>The bytes of one sample.</summary>
        public const int Size = 12;

        /// <summary>The counts that equal the range.</summary>
        public const int FullScale = 32768;

        /// <summary>One deg/s in rad/s.</summary>
        public const float Degree = 0.017453292f;

        /// <summary>One g in m/s².</summary>
        public const float Gravity = 9.80665f;

        /// <summary>A format with the ranges still to be set.</summary>
        public SampleFormat(bool gyroscopeFirst, bool bigEndian)
        {
            GyroscopeOffset = gyroscopeFirst ? 0 : 6;
            HighByte = bigEndian ? 0 : 1;
        }

        /// <summary>The gyroscope's range in deg/s.</summary>
        public int GyroscopeRange { get; set; }

        /// <summary>The accelerometer's range in g.</summary>
        public int AccelerometerRange { get; set; }

        internal int GyroscopeOffset { get; }

        internal int HighByte { get; }

        /// <summary>Unpacks samples as gyroscope x y z, accelerometer x y z.</summary>
        public void Unpack(byte[] samples, int offset, int count, short[] counts)
        {
            int first = GyroscopeOffset, high = HighByte;
            for (int i = 0; i < count * 6; i++)
            {
                int at = offset + i / 6 * Size + (first + i % 6 * 2) % Size;
                counts[i] = (short)((samples[at + high] << 8) | samples[at + 1 - high]);
            }
        }
    }
}
