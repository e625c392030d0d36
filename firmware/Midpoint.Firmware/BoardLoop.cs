using Midpoint.Deltas;

namespace Midpoint.Firmware
{
    /// <summary>The whole firmware above the board layer: finds the chip, streams deltas and status, and obeys the host.</summary>
    public sealed class BoardLoop
    {
        private const int StatusIntervalUs = 1_000_000, LongestCommand = 256, PingWords = 2;

        // A few reads a step at most, so that a flood of bytes cannot starve the sampling.
        private const int MostReads = 8;

        // The status waits for a step that comes anyway, so it is due a little early.
        private const int StatusLeadUs = 50_000;

        // In rad/s and m/s². A larger one is refused.
        private const float LargestBias = 20;

        private readonly SettingsMessage _defaults = new(), _settings = new(), _received = new();
        private readonly StatusMessage _status = new();
        private readonly StrobeQueue _strobes = new();
        private readonly byte[] _incoming = new byte[64];
        private readonly float[] _bias = new float[6];
        private readonly IClock _clock;
        private readonly ILink _link;
        private readonly FrameReader _reader;
        private readonly Outbox _outbox;
        private readonly Sampler _sampler;
        private long _statusDueUs, _loadSinceUs, _busyUs;
        private BoardState _reportedState;

        /// <summary>Allocates all that the firmware will ever need.</summary>
        /// <param name="defaults">What holds until the host says otherwise. 0 means 200 Hz, 10 deltas, 1000 deg/s and 8 g.</param>
        /// <param name="session">A number that differs from one start to the next.</param>
        public BoardLoop(IBus bus, IClock clock, ILink link, SettingsMessage defaults, int session)
        {
            _clock = clock;
            _link = link;
            _defaults.CopyFrom(
                defaults, new() { RateHz = 200, DeltasPerSecond = 10, GyroscopeRange = 1000, AccelerometerRange = 8 });
            _settings.CopyFrom(_defaults, _defaults);
            var crc = new Crc32();
            _reader = new FrameReader(crc, LongestCommand);
            _outbox = new Outbox(link, new FrameWriter(crc, session), _status);
            _sampler = new Sampler(bus, clock, _outbox, _settings, _status);
            _statusDueUs = _loadSinceUs = clock.NowUs;
        }

        /// <summary>Reports an edge of a camera's strobe, at a time of the board's clock. Any thread may call this.</summary>
        public void Strobe(long timeUs) => _strobes.Add(timeUs);

        /// <summary>Does whatever is due, then waits until more is. Call it for ever.</summary>
        public void Step()
        {
            long beganUs = _clock.NowUs;
            ReceiveCommands(beganUs);
            if (beganUs >= _sampler.DueUs)
            {
                _sampler.Poll();
            }

            _strobes.Send(_outbox);

            if (beganUs >= _statusDueUs || _status.State != _reportedState)
            {
                SendStatus(beganUs);
            }

            long nowUs = _clock.NowUs, idleUs = _sampler.DueUs - nowUs;
            _busyUs += nowUs - beganUs;
            if (idleUs > 0)
            {
                _link.Wait((int)(idleUs + 999) / 1000);
            }
        }

        private void ReceiveCommands(long nowUs)
        {
            for (int reads = 0; reads < MostReads; reads++)
            {
                int count = _link.Receive(_incoming);
                if (count <= 0)
                {
                    return;
                }

                for (int done = 0; done < count;)
                {
                    done += _reader.Append(_incoming, done, count - done);
                    while (_reader.Next(false))
                    {
                        bool isAccepted = _reader.Version == Frame.Version && TryCommand(nowUs);
                        if (!isAccepted)
                        {
                            _status.RefusedCommands++;
                        }
                    }
                }
            }
        }

        private bool TryCommand(long nowUs)
        {
            if (_reader.Type == FrameType.Ping && _reader.WordsLeft >= PingWords)
            {
                _outbox.Writer.Begin(FrameType.Pong);
                _outbox.Writer.WriteLong(_reader.ReadLong());
                _outbox.Writer.WriteLong(_clock.NowUs);
                _outbox.Send();
            }
            else if (_reader.Type == FrameType.Bias && _reader.ReadFloats(_bias, _bias.Length, LargestBias))
            {
                _sampler.Deltas.SetBias(_bias);
            }
            else if (_reader.Type == FrameType.Settings && _received.Read(_reader))
            {
                ApplySettings();
                _statusDueUs = nowUs;
            }
            else
            {
                return false;
            }

            return true;
        }

        private void ApplySettings()
        {
            // A host repeats its settings until it sees them confirmed; a repeat must not interrupt the deltas.
            if (_received.Revision != _settings.Revision || _received.Revision == 0)
            {
                int rate = _settings.RateHz, gyroscope = _settings.GyroscopeRange, accelerometer = _settings.AccelerometerRange;
                _settings.CopyFrom(_received, _defaults);
                _sampler.Reconfigure(
                    rate != _settings.RateHz || gyroscope != _settings.GyroscopeRange
                        || accelerometer != _settings.AccelerometerRange);
            }
        }

        private void SendStatus(long beganUs)
        {
            if (beganUs - _loadSinceUs >= StatusIntervalUs / 2)
            {
                _status.Load = (float)_busyUs / (beganUs - _loadSinceUs);
                _loadSinceUs = beganUs;
                _busyUs = 0;
            }

            _sampler.UpdateStatus();
            _status.Revision = _settings.Revision;
            _status.IsCalibrated = _settings.HasCalibration;
            _status.TimeUs = _clock.NowUs;
            _status.Write(_outbox.Writer);
            _outbox.Send();
            _reportedState = _status.State;
            _statusDueUs = beganUs + StatusIntervalUs - StatusLeadUs;
        }
    }
}
