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
        // As shares of the period: its random walk per √s, its first standard deviation, and one that is small enough to start.
        private const double PeriodRandomWalk = 5e-5, FirstSigma = 0.04, SettledSigma = 3e-4;

        // In µs²: what even the narrowest bracket leaves unknown of an edge.
        private const double LeastEdgeVariance = 100;

        private long _anchorIndex, _anchorUs;
        private double _anchorOffsetUs, _timeVariance, _covariance, _periodVariance;

        public double PeriodUs { get; private set; }

        public bool HasPhase { get; private set; }

        public bool IsSettled => HasPhase && _periodVariance < SettledSigma * SettledSigma * PeriodUs * PeriodUs;

        /// <summary>Forgets everything but the period that the chip was set to.</summary>
        public void Reset(int nominalPeriodNs)
        {
            PeriodUs = nominalPeriodNs * 1e-3;
            _periodVariance = FirstSigma * FirstSigma * PeriodUs * PeriodUs;
            HasPhase = false;
        }

        /// <summary>Keeps the period, but numbers the samples afresh.</summary>
        public void LosePhase() => HasPhase = false;

        public long TimeOf(long index) => _anchorUs + (long)(_anchorOffsetUs + (index - _anchorIndex) * PeriodUs);

        /// <summary>Takes note that a sample entered the FIFO between two times.</summary>
        public void Observe(long index, long earliestUs, long latestUs)
        {
            // The edge is uniformly distributed over the bracket.
            double width = latestUs - earliestUs, noise = width * width / 12 + LeastEdgeVariance, steps = index - _anchorIndex;
            double innovation = width * 0.5 + (earliestUs - _anchorUs) - _anchorOffsetUs - steps * PeriodUs;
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

            // Predict, by the model of a constant rate with a random walk.
            double processNoise = PeriodRandomWalk * PeriodRandomWalk * PeriodUs * PeriodUs * steps * PeriodUs * 1e-6;
            _timeVariance += steps * (2 * _covariance + steps * (_periodVariance + processNoise / 3));
            _covariance += steps * (_periodVariance + processNoise / 2);
            _periodVariance += processNoise;

            // Update. The anchor is at the measurement already, so it moves back by the share that is not believed.
            double innovationVariance = _timeVariance + noise, kept = noise / innovationVariance;
            _anchorOffsetUs -= kept * innovation;
            PeriodUs += _covariance / innovationVariance * innovation;
            _periodVariance -= _covariance * _covariance / innovationVariance;
            _timeVariance *= kept;
            _covariance *= kept;
        }
    }
}
