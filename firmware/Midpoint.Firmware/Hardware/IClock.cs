namespace Midpoint.Firmware
{
    /// <summary>The board's clock.</summary>
    public interface IClock
    {
        /// <summary>Microseconds from any origin. It is never set and never runs backwards.</summary>
        long NowUs { get; }

        /// <summary>Waits for at least this long.</summary>
        void Sleep(int milliseconds);
    }
}
