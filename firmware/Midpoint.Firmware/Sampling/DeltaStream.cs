using System;
using Midpoint.Deltas;

namespace Midpoint.Firmware
{
    /// <summary>Cuts consecutive samples into deltas that follow one another exactly in time, and sends them.</summary>
    internal sealed class DeltaStream
    {
        private const int KnotSpacingNs = 25_000_000;

        // Neither chip's maker states these; they are on the high side of published Allan deviations.
        private const float GyroscopeRandomWalk = 2e-5f, AccelerometerRandomWalk = 1e-3f;

        private readonly Preintegrator preintegrator = new();
        private readonly SamplesMessage raw = new();
        private readonly float[] bias = new float[6];
        private readonly Outbox outbox;
        private readonly IClock clock;
        private readonly SampleClock sampleClock;
        private readonly SettingsMessage settings;
        private readonly StatusMessage status;
        private SampleFormat format = new(false, false);
        private long endUs;
        private int number, samplesPerDelta, samplesPerKnot;
        private bool isOpen, isBiasNew;

        public DeltaStream(Outbox outbox, IClock clock, SampleClock sampleClock, SettingsMessage settings, StatusMessage status)
        {
            this.outbox = outbox;
            this.clock = clock;
            this.sampleClock = sampleClock;
            this.settings = settings;
            this.status = status;
        }

        /// <summary>The number of samples that will complete the current delta.</summary>
        public int SamplesWanted => samplesPerDelta - preintegrator.SampleCount + (preintegrator.HasSample ? 0 : 1);

        /// <summary>Sets the bias for the deltas that begin from now on.</summary>
        public void SetBias(float[] values)
        {
            Array.Copy(values, bias, bias.Length);
            isBiasNew = true;
        }

        /// <summary>Adopts a running chip and the current settings.</summary>
        public void Configure(ImuChip chip)
        {
            int period = chip.NominalPeriodNs, perSecond = settings.DeltasPerSecond;
            perSecond = perSecond < 4 ? 4 : perSecond > 50 ? 50 : perSecond;
            samplesPerDelta = (1_000_000_000 / perSecond + period / 2) / period;

            // An even number of knots puts one in the middle, where the covariance needs it.
            int knots = 2 * ((samplesPerDelta * period + 2 * KnotSpacingNs - 1) / (2 * KnotSpacingNs));
            knots = knots < DeltaMessage.MostKnots ? knots : DeltaMessage.MostKnots;
            samplesPerKnot = (samplesPerDelta + knots - 1) / knots;
            format = chip.Format;

            status.SamplesPerDelta = samplesPerDelta;
            status.NominalPeriodNs = period;
            status.FilterDelayUs = chip.FilterDelayUs;
            status.GyroscopeRange = raw.GyroscopeRange = format.GyroscopeRange;
            status.AccelerometerRange = raw.AccelerometerRange = format.AccelerometerRange;
            AdoptNoise(0, chip.GyroscopeNoiseDensity);
            AdoptNoise(1, GyroscopeRandomWalk);
            AdoptNoise(2, chip.AccelerometerNoiseDensity);
            AdoptNoise(3, AccelerometerRandomWalk);
            Interrupt();
        }

        /// <summary>Sends what there is of the current delta. The next sample does not follow on from the last.</summary>
        public void Interrupt()
        {
            if (preintegrator.SampleCount > 0)
            {
                Send();
            }

            isOpen = false;
            preintegrator.Restart(format, settings.HasCalibration ? settings.Calibration : null);
        }

        /// <summary>Takes samples, of which the first has the given index in the sample clock.</summary>
        public void Add(byte[] samples, int offset, int count, long index)
        {
            if (settings.SendsSamples)
            {
                SendRaw(samples, offset, count, index);
            }

            while (count > 0)
            {
                if (!isOpen)
                {
                    Begin(index);
                }

                int taken = preintegrator.Add(samples, offset, count);
                offset += taken * SampleFormat.Size;
                count -= taken;
                index += taken;
                if (preintegrator.SampleCount == samplesPerDelta)
                {
                    Send();
                }
            }
        }

        private void AdoptNoise(int index, float usual) =>
            status.Noise[index] = settings.Noise[index] > 0 ? settings.Noise[index] : usual;

        private void Begin(long index)
        {
            if (isBiasNew)
            {
                preintegrator.SetBias(bias);
                isBiasNew = false;
            }

            double periodUs = sampleClock.PeriodUs;
            long measuredUs = sampleClock.TimeOf(preintegrator.HasSample ? index - 1 : index) - status.FilterDelayUs;
            if (!preintegrator.HasSample && (number == 0 || measuredUs > endUs))
            {
                status.LostSamples += number == 0 ? 0 : (int)((measuredUs - endUs) / periodUs + 0.5);
                endUs = measuredUs;
            }

            // A delta starts where the last one ended. What that is off the measured time is made up over about 2 s.
            periodUs += periodUs * (measuredUs - endUs) * 0.5e-6;
            preintegrator.Begin(endUs, (int)(periodUs * 1000), samplesPerDelta, samplesPerKnot);
            isOpen = true;
        }

        private void Send()
        {
            DeltaMessage delta = preintegrator.Close(settings.OmitsUncertainty ? null : status.Noise);
            endUs = delta.StartUs + delta.DurationUs;
            delta.Number = number++;
            delta.LagUs = (int)(clock.NowUs - endUs);
            delta.Write(outbox.Writer);
            outbox.Send();
            isOpen = false;
        }

        private void SendRaw(byte[] samples, int offset, int count, long index)
        {
            for (int done = 0; done < count; done += raw.SampleCount)
            {
                raw.SampleCount = count - done < SamplesMessage.MostSamples ? count - done : SamplesMessage.MostSamples;
                raw.StartUs = sampleClock.TimeOf(index + done) - status.FilterDelayUs;
                raw.PeriodNs = (int)(sampleClock.PeriodUs * 1000);
                format.Unpack(samples, offset + done * SampleFormat.Size, raw.SampleCount, raw.Counts);
                raw.Write(outbox.Writer);
                outbox.Send();
            }
        }
    }
}
