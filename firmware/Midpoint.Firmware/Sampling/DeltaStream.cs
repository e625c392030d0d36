using System;
using Midpoint.Deltas;

namespace Midpoint.Firmware
{
    /// <summary>Cuts consecutive samples into deltas that follow one another exactly in time, and sends them.</summary>
    internal sealed class DeltaStream
    {
        private const int KnotSpacingNs = 25_000_000, FewestPerSecond = 4, MostPerSecond = 50;

        // The share of a timing error that is made up in each microsecond: all of it in about 2 s.
        private const double CatchUpRate = 0.5e-6;

        // Neither chip's maker states these; they are on the high side of published Allan deviations.
        private const float GyroscopeRandomWalk = 2e-5f, AccelerometerRandomWalk = 1e-3f;

        private readonly Preintegrator _preintegrator = new();
        private readonly SamplesMessage _raw = new();
        private readonly float[] _bias = new float[6];
        private readonly Outbox _outbox;
        private readonly IClock _clock;
        private readonly SampleClock _sampleClock;
        private readonly SettingsMessage _settings;
        private readonly StatusMessage _status;
        private SampleFormat _format = new(false, false);
        private long _endUs;
        private int _number, _samplesPerDelta, _samplesPerKnot;
        private bool _isOpen, _isBiasNew;

        public DeltaStream(Outbox outbox, IClock clock, SampleClock sampleClock, SettingsMessage settings, StatusMessage status)
        {
            _outbox = outbox;
            _clock = clock;
            _sampleClock = sampleClock;
            _settings = settings;
            _status = status;
        }

        /// <summary>The number of samples that will complete the current delta.</summary>
        public int SamplesWanted => _samplesPerDelta - _preintegrator.SampleCount + (_preintegrator.HasSample ? 0 : 1);

        /// <summary>Sets the bias for the deltas that begin from now on.</summary>
        public void SetBias(float[] values)
        {
            Array.Copy(values, _bias, _bias.Length);
            _isBiasNew = true;
        }

        /// <summary>Adopts a running chip and the current settings.</summary>
        public void Configure(ImuChip chip)
        {
            int period = chip.NominalPeriodNs, perSecond = _settings.DeltasPerSecond;
            perSecond = perSecond < FewestPerSecond ? FewestPerSecond : perSecond > MostPerSecond ? MostPerSecond : perSecond;
            _samplesPerDelta = (1_000_000_000 / perSecond + period / 2) / period;

            // An even number of knots puts one in the middle, where the covariance needs it.
            int knots = 2 * ((_samplesPerDelta * period + 2 * KnotSpacingNs - 1) / (2 * KnotSpacingNs));
            knots = knots < DeltaMessage.MostKnots ? knots : DeltaMessage.MostKnots;
            _samplesPerKnot = (_samplesPerDelta + knots - 1) / knots;
            _format = chip.Format;

            _status.SamplesPerDelta = _samplesPerDelta;
            _status.NominalPeriodNs = period;
            _status.FilterDelayUs = chip.FilterDelayUs;
            _status.GyroscopeRange = _raw.GyroscopeRange = _format.GyroscopeRange;
            _status.AccelerometerRange = _raw.AccelerometerRange = _format.AccelerometerRange;
            AdoptNoise(0, chip.GyroscopeNoiseDensity);
            AdoptNoise(1, GyroscopeRandomWalk);
            AdoptNoise(2, chip.AccelerometerNoiseDensity);
            AdoptNoise(3, AccelerometerRandomWalk);
            Interrupt();
        }

        /// <summary>Sends what there is of the current delta. The next sample does not follow on from the last.</summary>
        public void Interrupt()
        {
            if (_preintegrator.SampleCount > 0)
            {
                Send();
            }

            _isOpen = false;
            _preintegrator.Restart(_format, _settings.HasCalibration ? _settings.Calibration : null);
        }

        /// <summary>Takes samples, of which the first has the given index in the sample clock.</summary>
        public void Add(byte[] samples, int offset, int count, long index)
        {
            if (_settings.SendsSamples)
            {
                SendRaw(samples, offset, count, index);
            }

            while (count > 0)
            {
                if (!_isOpen)
                {
                    Begin(index);
                }

                int taken = _preintegrator.Add(samples, offset, count);
                offset += taken * SampleFormat.Size;
                count -= taken;
                index += taken;
                if (_preintegrator.SampleCount == _samplesPerDelta)
                {
                    Send();
                }
            }
        }

        private void AdoptNoise(int index, float usual) =>
            _status.Noise[index] = _settings.Noise[index] > 0 ? _settings.Noise[index] : usual;

        private void Begin(long index)
        {
            if (_isBiasNew)
            {
                _preintegrator.SetBias(_bias);
                _isBiasNew = false;
            }

            double periodUs = _sampleClock.PeriodUs;
            long measuredUs = _sampleClock.TimeOf(_preintegrator.HasSample ? index - 1 : index) - _status.FilterDelayUs;
            if (!_preintegrator.HasSample && (_number == 0 || measuredUs > _endUs))
            {
                _status.LostSamples += _number == 0 ? 0 : (int)((measuredUs - _endUs) / periodUs + 0.5);
                _endUs = measuredUs;
            }

            // A delta starts where the last one ended. What that is off the measured time is made up gradually.
            periodUs += periodUs * (measuredUs - _endUs) * CatchUpRate;
            _preintegrator.Begin(_endUs, (int)(periodUs * 1000), _samplesPerDelta, _samplesPerKnot);
            _isOpen = true;
        }

        private void Send()
        {
            DeltaMessage delta = _preintegrator.Close(_settings.OmitsUncertainty ? null : _status.Noise);
            _endUs = delta.StartUs + delta.DurationUs;
            delta.Number = _number++;
            delta.LagUs = (int)(_clock.NowUs - _endUs);
            delta.Write(_outbox.Writer);
            _outbox.Send();
            _isOpen = false;
        }

        private void SendRaw(byte[] samples, int offset, int count, long index)
        {
            for (int done = 0; done < count; done += _raw.SampleCount)
            {
                _raw.SampleCount = count - done < SamplesMessage.MostSamples ? count - done : SamplesMessage.MostSamples;
                _raw.StartUs = _sampleClock.TimeOf(index + done) - _status.FilterDelayUs;
                _raw.PeriodNs = (int)(_sampleClock.PeriodUs * 1000);
                _format.Unpack(samples, offset + done * SampleFormat.Size, _raw.SampleCount, _raw.Counts);
                _raw.Write(_outbox.Writer);
                _outbox.Send();
            }
        }
    }
}
