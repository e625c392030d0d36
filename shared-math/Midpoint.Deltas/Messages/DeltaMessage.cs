namespace Midpoint.Deltas
{
    /// <summary>One preintegrated interval as it travels, in the board's time.</summary>
    public sealed class DeltaMessage
    {
        /// <summary>The most knots that a delta has.</summary>
        public const int MostKnots = 10;

        /// <summary>
        /// The floats of a knot: the quaternion w x y z, β x y z and α x y z, all since the delta's start; then the bow x y z,
        /// which is the mean (by the trapezoid rule) of the angle turned since the previous knot, less half of all that angle.
        /// The bow is to the rotation what α is to β: it lets the host follow vibration between knots.
        /// </summary>
        public const int KnotSize = 13;

        private const int FollowsGapFlag = 1, GyroscopeClippedFlag = 2, AccelerometerClippedFlag = 4, UncertaintyFlag = 8;
        private const int HeaderWords = 8, LongestDurationUs = 2_000_000;
        private const float Limit = 1e6f;

        /// <summary>Counts the deltas of a session from 0.</summary>
        public int Number { get; set; }

        /// <summary>When the interval starts.</summary>
        public long StartUs { get; set; }

        /// <summary>The interval's length. The next delta starts exactly at its end, unless samples were lost.</summary>
        public int DurationUs { get; set; }

        /// <summary>How long after the interval's end the frame was sent.</summary>
        public int LagUs { get; set; }

        /// <summary>The number of sample periods in the interval.</summary>
        public int SampleCount { get; set; }

        /// <summary>The sample periods from one knot to the next. The last knot, at the end, may come sooner.</summary>
        public int SamplesPerKnot { get; set; }

        /// <summary>The number of knots.</summary>
        public int KnotCount => (SampleCount + SamplesPerKnot - 1) / SamplesPerKnot;

        /// <summary>Whether sampling began, or began again, with this delta.</summary>
        public bool FollowsGap { get; set; }

        /// <summary>The number of samples with a gyroscope axis at the end of its range.</summary>
        public int GyroscopeClipped { get; set; }

        /// <summary>The number of samples with an accelerometer axis at the end of its range.</summary>
        public int AccelerometerClipped { get; set; }

        /// <summary>The gyroscope's range in deg/s.</summary>
        public int GyroscopeRange { get; set; }

        /// <summary>The accelerometer's range in g.</summary>
        public int AccelerometerRange { get; set; }

        /// <summary>The bias that was subtracted: gyroscope x y z in rad/s, accelerometer x y z in m/s².</summary>
        public float[] Bias { get; } = new float[6];

        /// <summary>The knots, <see cref="KnotSize"/> floats each.</summary>
        public float[] Knots { get; } = new float[MostKnots * KnotSize];

        /// <summary>Whether <see cref="Uncertainty"/> is filled.</summary>
        public bool HasUncertainty { get; set; }

        /// <summary>
        /// The bias Jacobians and the covariance, laid out by <see cref="UncertaintyLayout"/>. They travel as bfloat16.
        /// </summary>
        public float[] Uncertainty { get; } = new float[UncertaintyLayout.Size];

        /// <summary>Begins a frame and writes this message into it.</summary>
        public void Write(FrameWriter writer)
        {
            int flags = (FollowsGap ? FollowsGapFlag : 0) | (HasUncertainty ? UncertaintyFlag : 0)
                | (GyroscopeClipped > 0 ? GyroscopeClippedFlag : 0) | (AccelerometerClipped > 0 ? AccelerometerClippedFlag : 0);
            writer.Begin(FrameType.Delta);
            writer.Write(Number);
            writer.WriteLong(StartUs);
            writer.Write(DurationUs);
            writer.Write(LagUs);
            writer.WriteHalves(SampleCount, SamplesPerKnot | (flags << 8));
            writer.WriteHalves(GyroscopeClipped, AccelerometerClipped);
            writer.WriteHalves(GyroscopeRange, AccelerometerRange);
            writer.WriteFloats(Bias, 6);
            writer.WriteFloats(Knots, KnotCount * KnotSize);
            writer.WriteShortFloats(Uncertainty, HasUncertainty ? UncertaintyLayout.Size : 0);
        }

        /// <summary>Reads the current frame, and says whether it is a delta that a board could have made.</summary>
        public bool Read(FrameReader reader)
        {
            if (reader.WordsLeft < HeaderWords)
            {
                return false;
            }

            Number = reader.Read();
            StartUs = reader.ReadLong();
            DurationUs = reader.Read();
            LagUs = reader.Read();
            int shape = reader.Read(), clipped = reader.Read(), ranges = reader.Read();
            SampleCount = shape & 0xFFFF;
            SamplesPerKnot = (shape >> 16) & 0xFF;
            FollowsGap = ((shape >> 24) & FollowsGapFlag) != 0;
            HasUncertainty = ((shape >> 24) & UncertaintyFlag) != 0;
            GyroscopeClipped = clipped & 0xFFFF;
            AccelerometerClipped = (clipped >> 16) & 0xFFFF;
            GyroscopeRange = ranges & 0xFFFF;
            AccelerometerRange = (ranges >> 16) & 0xFFFF;
            return SampleCount > 0 && SamplesPerKnot > 0 && KnotCount <= MostKnots
                && DurationUs >= SampleCount && DurationUs <= LongestDurationUs
                && reader.ReadFloats(Bias, 6, Limit)
                && reader.ReadFloats(Knots, KnotCount * KnotSize, Limit) && HasUnitRotations()
                && reader.ReadShortFloats(Uncertainty, HasUncertainty ? UncertaintyLayout.Size : 0, Limit);
        }

        private bool HasUnitRotations()
        {
            float[] k = Knots;
            for (int at = 0; at < KnotCount * KnotSize; at += KnotSize)
            {
                float squared = k[at] * k[at] + k[at + 1] * k[at + 1] + k[at + 2] * k[at + 2] + k[at + 3] * k[at + 3];
                if (squared < 0.98f || squared > 1.02f)
                {
                    return false;
                }
            }

            return true;
        }
    }
}
