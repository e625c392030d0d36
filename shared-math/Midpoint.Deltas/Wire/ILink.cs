namespace Midpoint.Deltas
{
    /// <summary>The byte stream between a board and its host, seen from either end. None of its members throws.</summary>
    public interface ILink
    {
        /// <summary>Sends the first bytes of a buffer. Gives false, without waiting long, if the link is down or blocked.</summary>
        bool Send(byte[] buffer, int count);

        /// <summary>Fills the start of a buffer with bytes that have arrived and gives their number, without waiting.</summary>
        int Receive(byte[] buffer);

        /// <summary>Waits for about this long, or until bytes arrive.</summary>
        void Wait(int milliseconds);
    }
}
