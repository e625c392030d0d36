namespace Midpoint.Firmware
{
    /// <summary>
    /// When each sample was taken, in the board's time. A chip's oscillator is up to 4 % off and drifts with temperature, and
    /// its FIFO holds no time stamps. So the board now and then watches the FIFO's count until it rises, and a Kalman filter
    /// over (time of a sample, period) weighs each such edge by how narrowly it was bracketed. Samples are numbered from the
    /// FIFO's last restart.
    /// </summary>
    internal sealed class SampleClock
    {
        // The period wanders by this share per √s, and is known well enough to start at this share.
        private const double Wander = 5e-5, Settled = 3e-4;

        private long _anchorIndex, _anchorUs;
        private double _anchorOffsetUs, _timeVariance, _covariance, _periodVariance;

        public double PeriodUs { get; private set; }

        public bool HasPhase { get; private set; }

        public bool IsSettled => HasPhase && _periodVariance < Settled * Settled * PeriodUs * PeriodUs;

        /// <summary>Forgets everything but the period that the chip was set to.</summary>
        public void Reset(int nominalPeriodNs)
        {
            PeriodUs = nominalPeriodNs * 1e-3;
            _periodVariance = 0.04 * 0.04 * PeriodUs * PeriodUs;
            HasPhase = false;
        }

        /// <summary>Keeps the period, but numbers the samples afresh.</summary>
        public void LosePhase() => HasPhase = false;

        public long TimeOf(long index) => _anchorUs + (long)(_anchorOffsetUs + (index - _anchorIndex) * PeriodUs);

        /// <summary>Takes note that a sample entered the FIFO between two times.</summary>
        public void Observe(long index, long earliestUs, long latestUs)
        {
            double width = latestUs - earliestUs, noise = width * width / 12 + 100, steps = index - _anchorIndex;
            double error = width * 0.5 + (earliestUs - _anchorUs) - _anchorOffsetUs - steps * PeriodUs;
            _anchorIndex = index;
            _anchorUs = earliestUs;
            _anchorOffsetUs = width * 0.5;
            if (!HasPhase)
            {
                _timeVariance = noise;
                _covariance = 0;
                HasPhase = true;
                return;
            }

            double wander = Wander * Wander * PeriodUs * PeriodUs * steps * PeriodUs * 1e-6;
            _timeVariance += steps * (2 * _covariance + steps * (_periodVariance + wander / 3));
            _covariance += steps * (_periodVariance + wander / 2);
            _periodVariance += wander;

            double total = _timeVariance + noise, kept = noise / total;
            _anchorOffsetUs -= kept * error;
            PeriodUs += _covariance / total * error;
            _periodVariance -= _covariance * _covariance / total;
            _timeVariance *= kept;
            _covariance *= kept;
        }
    }
}
