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
        private const int LongestMeasuringUs = 3_000_000, RetryUs = 10_000, MostFailures = 3;

        private readonly SampleClock sampleClock = new();
        private readonly SampleQueue queue = new();
        private readonly IClock clock;
        private readonly ChipFinder finder;
        private readonly SettingsMessage settings;
        private readonly StatusMessage status;
        private ImuChip? chip;
        private long startedUs, edgeDueUs, samplesRead, samplesPassed;
        private int failures;
        private bool mustRestartFifo;

        public Sampler(IBus bus, IClock clock, Outbox outbox, SettingsMessage settings, StatusMessage status)
        {
            this.clock = clock;
            this.settings = settings;
            this.status = status;
            finder = new ChipFinder(bus, clock);
            Deltas = new DeltaStream(outbox, clock, sampleClock, settings, status);
            DueUs = clock.NowUs;
        }

        public DeltaStream Deltas { get; }

        /// <summary>When <see cref="Poll"/> should next be called.</summary>
        public long DueUs { get; private set; }

        /// <summary>Applies new settings, of which only rate and ranges need the chip to be started again.</summary>
        public void Reconfigure(bool restartChip)
        {
            if (restartChip || chip == null)
            {
                Abandon();
            }
            else
            {
                Deltas.Configure(chip);
            }
        }

        public void UpdateStatus()
        {
            status.PeriodNs = (int)(sampleClock.PeriodUs * 1000);
            if (chip != null && !chip.ReadTemperature(status))
            {
                status.BusErrors++;
            }
        }

        public void Poll()
        {
            if (chip == null)
            {
                Search();
            }
            else if (mustRestartFifo)
            {
                RestartFifo(chip);
            }
            else
            {
                Drain(chip);
            }
        }

        private void Search()
        {
            chip = finder.Start(settings, status);
            startedUs = clock.NowUs;
            DueUs = startedUs + (chip == null ? SearchIntervalUs : 0);
            if (chip != null)
            {
                sampleClock.Reset(chip.NominalPeriodNs);
                Deltas.Configure(chip);
                mustRestartFifo = true;
                failures = 0;
            }
        }

        private void RestartFifo(ImuChip running)
        {
            queue.Clear();
            sampleClock.LosePhase();
            samplesRead = samplesPassed = 0;
            mustRestartFifo = !running.RestartFifo();
            if (mustRestartFifo)
            {
                CountFailure();
            }
        }

        private void Drain(ImuChip running)
        {
            long countedUs = clock.NowUs;
            int count = running.CountSamples();
            if (count >= 0 && count < running.Capacity - 2 && (count == 0 || countedUs >= edgeDueUs || !sampleClock.HasPhase))
            {
                count = CatchEdge(running, count, countedUs);
                countedUs = clock.NowUs;
            }

            if (count < 0)
            {
                // The FIFO is untouched, so nothing is lost yet.
                CountFailure();
            }
            else if (count >= running.Capacity - 2)
            {
                status.Overflows++;
                Break();
            }
            else if (count == 0 || !IsInStep(samplesRead + count - 1, countedUs))
            {
                status.Stalls++;
                Abandon();
            }
            else
            {
                Read(running, count, countedUs);
            }
        }

        /// <summary>
        /// Watches the count until it rises, which times a sample. Gives the new count, or 0 if the chip has stopped.
        /// </summary>
        private int CatchEdge(ImuChip running, int count, long earliestUs)
        {
            for (long giveUpUs = clock.NowUs + running.NominalPeriodNs / 250; earliestUs < giveUpUs;)
            {
                long askedUs = clock.NowUs;
                int next = running.CountSamples();
                if (next != count)
                {
                    long latestUs = clock.NowUs;
                    if (next > count && next < running.Capacity - 2 && IsInStep(samplesRead + next - 1, askedUs))
                    {
                        sampleClock.Observe(samplesRead + next - 1, earliestUs, latestUs);

                        // Edges come more rarely as the period becomes better known.
                        long pauseUs = sampleClock.IsSettled ? (latestUs - startedUs) / 4 : 0;
                        edgeDueUs = latestUs + (pauseUs < EdgeIntervalUs ? pauseUs : EdgeIntervalUs);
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
            double slackUs = sampleClock.PeriodUs * (status.State == BoardState.Streaming ? 1.5 : 4);
            long expectedUs = sampleClock.TimeOf(newest);
            return !sampleClock.HasPhase
                || (countedUs - expectedUs < sampleClock.PeriodUs + slackUs && expectedUs - clock.NowUs < slackUs);
        }

        private void Read(ImuChip running, int count, long countedUs)
        {
            if (!running.ReadSamples(queue.Bytes, queue.FreeOffset, count))
            {
                // An unknown number of bytes has left the FIFO.
                Break();
                CountFailure();
                return;
            }

            long nowUs = clock.NowUs;
            if (!sampleClock.HasPhase || nowUs - sampleClock.TimeOf(samplesRead) > (running.Capacity - 1) * sampleClock.PeriodUs)
            {
                // The board was held up between counting and reading, for long enough that the FIFO may have overflowed.
                status.Overflows++;
                Break();
                return;
            }

            failures = 0;
            samplesRead += count;
            int ready = queue.Accept(count);
            if (status.State == BoardState.Streaming)
            {
                Deltas.Add(queue.Bytes, SampleQueue.ReadyOffset, ready, samplesPassed);
            }
            else if (sampleClock.IsSettled || countedUs - startedUs > LongestMeasuringUs)
            {
                status.State = BoardState.Streaming;
            }

            queue.Remove(ready);
            samplesPassed += ready;
            if (queue.IsStuck)
            {
                status.Stalls++;
                Abandon();
                return;
            }

            // Come back just after the sample that completes the delta, and well before the FIFO is full.
            int wanted = Deltas.SamplesWanted - (int)(samplesRead - samplesPassed), most = running.Capacity / 3;
            wanted = wanted < 1 ? 1 : wanted < most ? wanted : most;
            DueUs = status.State == BoardState.Streaming ? sampleClock.TimeOf(samplesRead - 1 + wanted) + 500
                : nowUs + (MeasuringIntervalUs < most * sampleClock.PeriodUs
                    ? MeasuringIntervalUs
                    : (long)(most * sampleClock.PeriodUs));
        }

        private void CountFailure()
        {
            status.BusErrors++;
            DueUs = clock.NowUs + RetryUs;
            if (++failures >= MostFailures)
            {
                Abandon();
            }
        }

        private void Break()
        {
            Deltas.Interrupt();
            mustRestartFifo = true;
        }

        private void Abandon()
        {
            Deltas.Interrupt();
            chip = null;
            status.State = BoardState.NoChip;
            DueUs = clock.NowUs;
        }
    }
}
