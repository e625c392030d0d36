using Midpoint.Deltas;

namespace Midpoint.Firmware
{
    /// <summary>
    /// Sends frames. One that the link will not take is dropped and counted, so a blocked link never stops the sampling.
    /// </summary>
    internal sealed class Outbox
    {
        private readonly ILink _link;
        private readonly StatusMessage _status;

        public Outbox(ILink link, FrameWriter writer, StatusMessage status)
        {
            _link = link;
            _status = status;
            Writer = writer;
        }

        public FrameWriter Writer { get; }

        /// <summary>Ends and sends the frame in <see cref="Writer"/>.</summary>
        public void Send()
        {
            bool wasSent = _link.Send(Writer.Buffer, Writer.End());
            if (!wasSent)
            {
                _status.UnsentFrames++;
            }
        }
    }
}
