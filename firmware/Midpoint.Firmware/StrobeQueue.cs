using Midpoint.Deltas;

namespace Midpoint.Firmware
{
    /// <summary>
    /// Carries the times of strobe edges from the thread that sees them to the loop. Their numbers show any loss.
    /// </summary>
    internal sealed class StrobeQueue
    {
        private readonly long[] _timesUs = new long[16];
        private int _added, _sent;

        public void Add(long timeUs)
        {
            lock (_timesUs)
            {
                _timesUs[_added++ & (_timesUs.Length - 1)] = timeUs;
            }
        }

        public void Send(Outbox outbox)
        {
            while (_sent != _added)
            {
                outbox.Writer.Begin(FrameType.Strobe);
                lock (_timesUs)
                {
                    _sent = _added - _sent > _timesUs.Length ? _added - _timesUs.Length : _sent;
                    outbox.Writer.WriteLong(_timesUs[_sent & (_timesUs.Length - 1)]);
                }

                outbox.Writer.Write(_sent++);
                outbox.Send();
            }
        }
    }
}
