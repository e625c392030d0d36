using Midpoint.Deltas;

namespace Midpoint.Firmware
{
    /// <summary>
    /// Carries the times of strobe edges from the thread that sees them to the loop. Their numbers show any loss.
    /// </summary>
    internal sealed class StrobeQueue
    {
        private readonly long[] timesUs = new long[16];
        private int added, sent;

        public void Add(long timeUs)
        {
            lock (timesUs)
            {
                timesUs[added++ & (timesUs.Length - 1)] = timeUs;
            }
        }

        public void Send(Outbox outbox)
        {
            while (sent != added)
            {
                outbox.Writer.Begin(FrameType.Strobe);
                lock (timesUs)
                {
                    sent = added - sent > timesUs.Length ? added - timesUs.Length : sent;
                    outbox.Writer.WriteLong(timesUs[sent & (timesUs.Length - 1)]);
                }

                outbox.Writer.Write(sent++);
                outbox.Send();
            }
        }
    }
}
