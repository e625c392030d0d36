using System;

namespace Midpoint.Deltas
{
    /// <summary>Builds one frame at a time in a fixed buffer, and numbers the frames.</summary>
    public sealed class FrameWriter
    {
        private readonly byte[] _buffer = new byte[Frame.LongestSize];
        private readonly float[] _single = new float[1];
        private readonly Crc32 _crc;
        private int _position, _sequence;

        /// <summary>A writer whose frames are numbered from 0.</summary>
        /// <param name="session">Differs from one start of the sender to the next, which is how a reboot is recognised.</param>
        public FrameWriter(Crc32 crc, int session)
        {
            _crc = crc;
            WriteHalves(Frame.FirstSync | (Frame.SecondSync << 8), Frame.Version);
            Write(0);
            Write(session);
        }

        /// <summary>Holds the frame, from index 0, once <see cref="End"/> has been called.</summary>
        public byte[] Buffer => _buffer;

        /// <summary>Starts a frame.</summary>
        public void Begin(FrameType type)
        {
            _buffer[3] = (byte)type;
            _position = Frame.HeaderSize;
        }

        /// <summary>Adds a word.</summary>
        public void Write(int value)
        {
            byte[] bytes = _buffer;
            int at = _position;
            bytes[at] = (byte)value;
            bytes[at + 1] = (byte)(value >> 8);
            bytes[at + 2] = (byte)(value >> 16);
            bytes[at + 3] = (byte)(value >> 24);
            _position = at + 4;
        }

        /// <summary>Adds a word made of two 16-bit values.</summary>
        public void WriteHalves(int low, int high) => Write((low & 0xFFFF) | (high << 16));

        /// <summary>Adds two words.</summary>
        public void WriteLong(long value)
        {
            Write((int)value);
            Write((int)(value >> 32));
        }

        /// <summary>Adds a float, as <see cref="WriteFloats"/> does.</summary>
        public void WriteFloat(float value)
        {
            _single[0] = value;
            WriteFloats(_single, 1);
        }

        /// <summary>Adds the first floats of an array. Each is exact to within 1e-30.</summary>
        public void WriteFloats(float[] values, int count)
        {
            byte[] bytes = _buffer;
            int at = _position;
            for (int i = 0; i < count; i++, at += 4)
            {
                // nanoFramework can only get at a float's bits by allocating, but a double's come free, and a float's are
                // among them. That fails for subnormal floats, which adding and taking away 1e-30 turns into zero.
                long bits = BitConverter.DoubleToInt64Bits(values[i] + 1e-30f - 1e-30f);
                int word = (int)(bits >> 29);
                bytes[at] = (byte)word;
                bytes[at + 1] = (byte)(word >> 8);
                bytes[at + 2] = (byte)(word >> 16);
                bytes[at + 3] = (byte)(((word >> 24) & 0x3F) | ((int)(bits >> 56) & 0xC0));
            }

            _position = at;
        }

        /// <summary>Adds an even number of floats as bfloat16: the upper half of each, rounded, which keeps it to 0.4 %.</summary>
        public void WriteShortFloats(float[] values, int count)
        {
            byte[] bytes = _buffer;
            int at = _position;
            for (int i = 0; i < count; i++, at += 2)
            {
                int top = (int)((BitConverter.DoubleToInt64Bits(values[i] + 1e-30f - 1e-30f) + (1L << 44)) >> 32);
                bytes[at] = (byte)(top >> 13);
                bytes[at + 1] = (byte)(((top >> 21) & 0x3F) | ((top >> 24) & 0xC0));
            }

            _position = at;
        }

        /// <summary>Completes the frame and gives its size in bytes.</summary>
        public int End()
        {
            int end = _position;
            _position = 4;
            WriteHalves(end - Frame.HeaderSize, _sequence);
            _sequence = (_sequence + 1) & 0xFFFF;
            _position = end;
            Write(_crc.Compute(_buffer, 0, end));
            return _position;
        }
    }
}
