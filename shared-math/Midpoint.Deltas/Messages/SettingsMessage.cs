using System;

namespace Midpoint.Deltas
{
    /// <summary>How a board samples. A board takes the nearest rate and the next larger range that its chip has.</summary>
    public sealed class SettingsMessage
    {
        private const int SamplesFlag = 1, NoUncertaintyFlag = 2, CalibrationFlag = 4, HeaderWords = 4, CalibrationSize = 24;

        /// <summary>Any number. Status frames echo it, so the host knows that these settings arrived.</summary>
        public int Revision { get; set; }

        /// <summary>Samples a second, from 50 to 500. Here and in the next three, 0 leaves the board's own setting.</summary>
        public int RateHz { get; set; }

        /// <summary>Deltas a second, from 4 to 50.</summary>
        public int DeltasPerSecond { get; set; }

        /// <summary>The gyroscope's range in deg/s.</summary>
        public int GyroscopeRange { get; set; }

        /// <summary>The accelerometer's range in g.</summary>
        public int AccelerometerRange { get; set; }

        /// <summary>Whether the chip's raw counts are sent as well.</summary>
        public bool SendsSamples { get; set; }

        /// <summary>Whether deltas go without covariance and Jacobians, which lightens a slow board or link.</summary>
        public bool OmitsUncertainty { get; set; }

        /// <summary>Whether <see cref="Calibration"/> applies.</summary>
        public bool HasCalibration { get; set; }

        /// <summary>
        /// For the gyroscope and then the accelerometer, a row-major matrix M and an offset o in SI units:
        /// a reading x becomes M (x − o).
        /// </summary>
        public float[] Calibration { get; } = new float[CalibrationSize];

        /// <summary>
        /// The densities for the covariance: gyroscope noise and random walk, accelerometer noise and random walk.
        /// 0 stands for the chip's usual figure.
        /// </summary>
        public float[] Noise { get; } = new float[4];

        /// <summary>
        /// Takes over other settings, with those of <paramref name="defaults"/> where they leave the choice open.
        /// </summary>
        public void CopyFrom(SettingsMessage other, SettingsMessage defaults)
        {
            Revision = other.Revision;
            RateHz = other.RateHz > 0 ? other.RateHz : defaults.RateHz;
            DeltasPerSecond = other.DeltasPerSecond > 0 ? other.DeltasPerSecond : defaults.DeltasPerSecond;
            GyroscopeRange = other.GyroscopeRange > 0 ? other.GyroscopeRange : defaults.GyroscopeRange;
            AccelerometerRange = other.AccelerometerRange > 0 ? other.AccelerometerRange : defaults.AccelerometerRange;
            SendsSamples = other.SendsSamples;
            OmitsUncertainty = other.OmitsUncertainty || defaults.OmitsUncertainty;
            HasCalibration = other.HasCalibration || defaults.HasCalibration;
            Array.Copy((other.HasCalibration ? other : defaults).Calibration, Calibration, CalibrationSize);
            Array.Copy(other.Noise, Noise, Noise.Length);
        }

        /// <summary>Begins a frame and writes this message into it.</summary>
        public void Write(FrameWriter writer)
        {
            writer.Begin(FrameType.Settings);
            writer.Write(Revision);
            writer.WriteHalves(RateHz, DeltasPerSecond);
            writer.WriteHalves(GyroscopeRange, AccelerometerRange);
            writer.Write(
                (SendsSamples ? SamplesFlag : 0) | (OmitsUncertainty ? NoUncertaintyFlag : 0)
                | (HasCalibration ? CalibrationFlag : 0));
            writer.WriteFloats(Noise, Noise.Length);
            writer.WriteFloats(Calibration, CalibrationSize);
        }

        /// <summary>Reads the current frame, and says whether it is complete and its numbers are usable.</summary>
        public bool Read(FrameReader reader)
        {
            if (reader.WordsLeft < HeaderWords)
            {
                return false;
            }

            Revision = reader.Read();
            int rates = reader.Read(), ranges = reader.Read(), flags = reader.Read();
            RateHz = rates & 0xFFFF;
            DeltasPerSecond = (rates >> 16) & 0xFFFF;
            GyroscopeRange = ranges & 0xFFFF;
            AccelerometerRange = (ranges >> 16) & 0xFFFF;
            SendsSamples = (flags & SamplesFlag) != 0;
            OmitsUncertainty = (flags & NoUncertaintyFlag) != 0;
            HasCalibration = (flags & CalibrationFlag) != 0;
            return reader.ReadFloats(Noise, Noise.Length, 10) && reader.ReadFloats(Calibration, CalibrationSize, 20);
        }
    }
}
