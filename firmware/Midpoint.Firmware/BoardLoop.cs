using Midpoint.Deltas;

namespace Midpoint.Firmware
{
    /// <summary>The whole firmware above the board layer: finds the chip, streams deltas and status, and obeys the host.</summary>
    public sealed class BoardLoop
    {
        private const int StatusIntervalUs = 1_000_000, LongestCommand = 256;

        private readonly SettingsMessage own = new(), settings = new(), received = new();
        private readonly StatusMessage status = new();
        private readonly StrobeQueue strobes = new();
        private readonly byte[] incoming = new byte[64];
        private readonly float[] bias = new float[6];
        private readonly IClock clock;
        private readonly ILink link;
        private readonly FrameReader reader;
        private readonly Outbox outbox;
        private readonly Sampler sampler;
        private long statusDueUs, loadSinceUs, busyUs;
        private BoardState reportedState;

        /// <summary>Allocates all that the firmware will ever need.</summary>
        /// <param name="defaults">What holds until the host says otherwise. 0 means 200 Hz, 10 deltas, 1000 deg/s and 8 g.</param>
        /// <param name="session">A number that differs from one start to the next.</param>
        public BoardLoop(IBus bus, IClock clock, ILink link, SettingsMessage defaults, int session)
        {
            this.clock = clock;
            this.link = link;
            own.CopyFrom(defaults, new() { RateHz = 200, DeltasPerSecond = 10, GyroscopeRange = 1000, AccelerometerRange = 8 });
            settings.CopyFrom(own, own);
            var crc = new Crc32();
            reader = new FrameReader(crc, LongestCommand);
            outbox = new Outbox(link, new FrameWriter(crc, session), status);
            sampler = new Sampler(bus, clock, outbox, settings, status);
            statusDueUs = loadSinceUs = clock.NowUs;
        }

        /// <summary>Reports an edge of a camera's strobe, at a time of the board's clock. Any thread may call this.</summary>
        public void Strobe(long timeUs) => strobes.Add(timeUs);

        /// <summary>Does whatever is due, then waits until more is. Call it for ever.</summary>
        public void Step()
        {
            long beganUs = clock.NowUs;
            ReceiveCommands(beganUs);
            if (beganUs >= sampler.DueUs)
            {
                sampler.Poll();
            }

            strobes.Send(outbox);

            // The status waits for a step that comes anyway.
            if (beganUs >= statusDueUs || status.State != reportedState)
            {
                SendStatus(beganUs);
            }

            long nowUs = clock.NowUs, idleUs = sampler.DueUs - nowUs;
            busyUs += nowUs - beganUs;
            if (idleUs > 0)
            {
                link.Wait((int)(idleUs + 999) / 1000);
            }
        }

        private void ReceiveCommands(long nowUs)
        {
            // A few reads at most, so that a flood of bytes cannot starve the sampling.
            for (int reads = 0, count; reads < 8 && (count = link.Receive(incoming)) > 0; reads++)
            {
                for (int done = 0; done < count;)
                {
                    done += reader.Append(incoming, done, count - done);
                    while (reader.Next(false))
                    {
                        if (reader.Version != Frame.Version || !Obey(nowUs))
                        {
                            status.RefusedCommands++;
                        }
                    }
                }
            }
        }

        private bool Obey(long nowUs)
        {
            if (reader.Type == FrameType.Ping && reader.WordsLeft >= 2)
            {
                outbox.Writer.Begin(FrameType.Pong);
                outbox.Writer.WriteLong(reader.ReadLong());
                outbox.Writer.WriteLong(clock.NowUs);
                outbox.Send();
            }
            else if (reader.Type == FrameType.Bias && reader.ReadFloats(bias, bias.Length, 20))
            {
                sampler.Deltas.SetBias(bias);
            }
            else if (reader.Type == FrameType.Settings && received.Read(reader))
            {
                Adopt();
                statusDueUs = nowUs;
            }
            else
            {
                return false;
            }

            return true;
        }

        private void Adopt()
        {
            // A host repeats its settings until it sees them confirmed; a repeat must not interrupt the deltas.
            if (received.Revision != settings.Revision || received.Revision == 0)
            {
                int rate = settings.RateHz, gyroscope = settings.GyroscopeRange, accelerometer = settings.AccelerometerRange;
                settings.CopyFrom(received, own);
                sampler.Reconfigure(
                    rate != settings.RateHz || gyroscope != settings.GyroscopeRange
                        || accelerometer != settings.AccelerometerRange);
            }
        }

        private void SendStatus(long beganUs)
        {
            if (beganUs - loadSinceUs >= StatusIntervalUs / 2)
            {
                status.Load = (float)busyUs / (beganUs - loadSinceUs);
                loadSinceUs = beganUs;
                busyUs = 0;
            }

            sampler.UpdateStatus();
            status.Revision = settings.Revision;
            status.IsCalibrated = settings.HasCalibration;
            status.TimeUs = clock.NowUs;
            status.Write(outbox.Writer);
            outbox.Send();
            reportedState = status.State;
            statusDueUs = beganUs + StatusIntervalUs - 50_000;
        }
    }
}
