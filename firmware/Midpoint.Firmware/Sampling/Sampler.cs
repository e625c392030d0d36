using Midpoint.Deltas;

namespace Midpoint.Firmware
{
    /// <summary>
    /// Keeps a chip running and drains its FIFO. Samples are passed on only while they are known to be consecutive, whole
    /// and timed; any doubt ends the delta, is counted, and restarts the FIFO or the chip.
    /// </summary>
    internal sealed class Sampler
    {
        private const int SearchIntervalUs = 500_000, EdgeIntervalUs = 1_000_000, MeasuringIntervalUs = 50_000;
        private const int LongestMeasuringUs = 3_000_000, RetryUs = 10_000, MostFailures = 3, WakeAfterSampleUs = 500;

        // A FIFO with no more room than this, in samples, counts as overflowed.
        private const int FifoMargin = 2;

        // In sample periods: how long a new sample is waited for, and how far one may be from its expected time.
        private const int LongestEdgeWait = 4;
        private const double StreamingSlack = 1.5, MeasuringSlack = 4;

        private readonly SampleClock _sampleClock = new();
        private readonly SampleQueue _queue = new();
        private readonly IClock _clock;
        private readonly ChipFinder _finder;
        private readonly SettingsMessage _settings;
        private readonly StatusMessage _status;
        private ImuChip? _chip;
        private long _startedUs, _edgeDueUs, _samplesRead, _samplesPassed;
        private int _failures;
        private bool _mustRestartFifo;

        public Sampler(IBus bus, IClock clock, Outbox outbox, SettingsMessage settings, StatusMessage status)
        {
            _clock = clock;
            _settings = settings;
            _status = status;
            _finder = new ChipFinder(bus, clock);
            Deltas = new DeltaStream(outbox, clock, _sampleClock, settings, status);
            DueUs = clock.NowUs;
        }

        public DeltaStream Deltas { get; }

        /// <summary>When <see cref="Poll"/> should next be called.</summary>
        public long DueUs { get; private set; }

        /// <summary>Applies new settings, of which only rate and ranges need the chip to be started again.</summary>
        public void Reconfigure(bool restartChip)
        {
            if (restartChip || _chip == null)
            {
                AbandonChip();
            }
            else
            {
                Deltas.Configure(_chip);
            }
        }

        public void UpdateStatus()
        {
            _status.PeriodNs = (int)(_sampleClock.PeriodUs * 1000);
            bool hasFailed = _chip != null && !_chip.ReadTemperature(_status);
            if (hasFailed)
            {
                _status.BusErrors++;
            }
        }

        public void Poll()
        {
            if (_chip == null)
            {
                Search();
            }
            else if (_mustRestartFifo)
            {
                RestartFifo(_chip);
            }
            else
            {
                Drain(_chip);
            }
        }

        private void Search()
        {
            _chip = _finder.Start(_settings, _status);
            _startedUs = _clock.NowUs;
            DueUs = _startedUs + (_chip == null ? SearchIntervalUs : 0);
            if (_chip != null)
            {
                _sampleClock.Reset(_chip.NominalPeriodNs);
                Deltas.Configure(_chip);
                _mustRestartFifo = true;
                _failures = 0;
            }
        }

        private void RestartFifo(ImuChip chip)
        {
            _queue.Clear();
            _sampleClock.LosePhase();
            _samplesRead = _samplesPassed = 0;
            _mustRestartFifo = !chip.RestartFifo();
            if (_mustRestartFifo)
            {
                CountFailure();
            }
        }

        private void Drain(ImuChip chip)
        {
            long countedUs = _clock.NowUs;
            int count = chip.CountSamples();
            bool needsEdge = count == 0 || countedUs >= _edgeDueUs || !_sampleClock.HasPhase;
            if (needsEdge && count >= 0 && count < chip.Capacity - FifoMargin)
            {
                count = CatchEdge(chip, count, countedUs);
                countedUs = _clock.NowUs;
            }

            if (count < 0)
            {
                // The FIFO is untouched, so nothing is lost yet.
                CountFailure();
            }
            else if (count >= chip.Capacity - FifoMargin)
            {
                _status.Overflows++;
                InterruptDeltas();
            }
            else if (count == 0 || !IsInStep(_samplesRead + count - 1, countedUs))
            {
                _status.Stalls++;
                AbandonChip();
            }
            else
            {
                Read(chip, count, countedUs);
            }
        }

        /// <summary>
        /// Watches the count until it rises, which times a sample. Gives the new count, or 0 if the chip has stopped.
        /// </summary>
        private int CatchEdge(ImuChip chip, int count, long earliestUs)
        {
            for (long giveUpUs = _clock.NowUs + chip.NominalPeriodNs / (1000 / LongestEdgeWait); earliestUs < giveUpUs;)
            {
                long askedUs = _clock.NowUs;
                int next = chip.CountSamples();
                if (next != count)
                {
                    long latestUs = _clock.NowUs;
                    if (next > count && next < chip.Capacity - FifoMargin && IsInStep(_samplesRead + next - 1, askedUs))
                    {
                        _sampleClock.Observe(_samplesRead + next - 1, earliestUs, latestUs);

                        // Edges come more rarely as the period becomes better known.
                        long pauseUs = _sampleClock.IsSettled ? (latestUs - _startedUs) / 4 : 0;
                        _edgeDueUs = latestUs + (pauseUs < EdgeIntervalUs ? pauseUs : EdgeIntervalUs);
                    }

                    return next < 0 || next > count ? next : 0;
                }

                earliestUs = askedUs;
            }

            return 0;
        }

        /// <summary>
        /// Whether the newest sample is about the one that the clock expects: if not, samples are missing or extra.
        /// </summary>
        private bool IsInStep(long newest, long countedUs)
        {
            double slackUs = _sampleClock.PeriodUs * (_status.State == BoardState.Streaming ? StreamingSlack : MeasuringSlack);
            long expectedUs = _sampleClock.TimeOf(newest);
            return !_sampleClock.HasPhase
                || (countedUs - expectedUs < _sampleClock.PeriodUs + slackUs && expectedUs - _clock.NowUs < slackUs);
        }

        private void Read(ImuChip chip, int count, long countedUs)
        {
            bool wasRead = chip.ReadSamples(_queue.Bytes, _queue.FreeOffset, count);
            if (!wasRead)
            {
                // An unknown number of bytes has left the FIFO.
                InterruptDeltas();
                CountFailure();
                return;
            }

            long nowUs = _clock.NowUs;
            if (!_sampleClock.HasPhase
                || nowUs - _sampleClock.TimeOf(_samplesRead) > (chip.Capacity - 1) * _sampleClock.PeriodUs)
            {
                // The board was held up between counting and reading, for long enough that the FIFO may have overflowed.
                _status.Overflows++;
                InterruptDeltas();
                return;
            }

            _failures = 0;
            _samplesRead += count;
            int ready = _queue.Accept(count);
            if (_status.State == BoardState.Streaming)
            {
                Deltas.Add(_queue.Bytes, SampleQueue.ReadyOffset, ready, _samplesPassed);
            }
            else if (_sampleClock.IsSettled || countedUs - _startedUs > LongestMeasuringUs)
            {
                _status.State = BoardState.Streaming;
            }

            _queue.Remove(ready);
            _samplesPassed += ready;
            if (_queue.IsStuck)
            {
                _status.Stalls++;
                AbandonChip();
                return;
            }

            // Come back just after the sample that completes the delta, and well before the FIFO is full.
            int wanted = Deltas.SamplesWanted - (int)(_samplesRead - _samplesPassed), most = chip.Capacity / 3;
            wanted = wanted < 1 ? 1 : wanted < most ? wanted : most;
            double longestUs = most * _sampleClock.PeriodUs;
            DueUs = _status.State == BoardState.Streaming
                ? _sampleClock.TimeOf(_samplesRead - 1 + wanted) + WakeAfterSampleUs
                : nowUs + (MeasuringIntervalUs < longestUs ? MeasuringIntervalUs : (long)longestUs);
        }

        private void CountFailure()
        {
            _status.BusErrors++;
            DueUs = _clock.NowUs + RetryUs;
            _failures++;
            if (_failures >= MostFailures)
            {
                AbandonChip();
            }
        }

        private void InterruptDeltas()
        {
            Deltas.Interrupt();
            _mustRestartFifo = true;
        }

        private void AbandonChip()
        {
            Deltas.Interrupt();
            _chip = null;
            _status.State = BoardState.NoChip;
            DueUs = _clock.NowUs;
        }
    }
}
