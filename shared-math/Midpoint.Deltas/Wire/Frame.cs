namespace Midpoint.Deltas
{
    /// <summary>What a frame carries. A reader skips types that it does not know.</summary>
    public enum FrameType
    {
        /// <summary>No frame.</summary>
        None = 0,

        /// <summary>From the board: a <see cref="DeltaMessage"/>.</summary>
        Delta = 1,

        /// <summary>From the board: a <see cref="StatusMessage"/>.</summary>
        Status = 2,

        /// <summary>From the board: a <see cref="SamplesMessage"/>.</summary>
        Samples = 3,

        /// <summary>From the board: the 64 bits of a ping, then the board's time in µs.</summary>
        Pong = 4,

        /// <summary>From the board: the board's time in µs at an edge on the strobe pin, then the edge's number.</summary>
        Strobe = 5,

        /// <summary>To the board: a <see cref="SettingsMessage"/>.</summary>
        Settings = 16,

        /// <summary>To the board: the bias to subtract, as gyroscope x y z in rad/s and accelerometer x y z in m/s².</summary>
        Bias = 17,

        /// <summary>To the board: 64 bits to echo in a pong.</summary>
        Ping = 18,

        /// <summary>Only in a capture: when the next frame reached the host.</summary>
        Arrival = 32,
    }

    /// <summary>
    /// The layout of a frame, all little-endian: two sync bytes, version, type; payload length and sequence number (16 bits
    /// each); session (32 bits); a payload of 32-bit words; the CRC-32 of all that went before.
    /// </summary>
    public static class Frame
    {
        /// <summary>The version of the wire format.</summary>
        public const int Version = 1;

        /// <summary>The longest frame in bytes.</summary>
        public const int LongestSize = 1024;

        internal const int FirstSync = 0xA5, SecondSync = 0x4D, HeaderSize = 12, ChecksumSize = 4;
    }
}
