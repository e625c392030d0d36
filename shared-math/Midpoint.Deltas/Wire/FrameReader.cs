using System;

namespace Midpoint.Deltas
{
    /// <summary>
    /// Finds frames in a stream of bytes. Whatever is not a frame with a right checksum is skipped one byte at a time, so a
    /// frame is found wherever it starts. Call <see cref="Append"/>, then <see cref="Next"/> until it gives false.
    /// </summary>
    public sealed class FrameReader
    {
        private readonly Crc32 _crc;
        private readonly byte[] _buffer, _widened = new byte[4];
        private int _start, _end, _size, _position;

        /// <summary>A reader of frames of up to <paramref name="longestSize"/> bytes.</summary>
        public FrameReader(Crc32 crc, int longestSize)
        {
            _crc = crc;
            _buffer = new byte[longestSize];
        }

        /// <summary>The number of bytes so far that belonged to no frame.</summary>
        public long SkippedBytes { get; private set; }

        /// <summary>
        /// The current frame's version. Its payload can only be understood if this is <see cref="Frame.Version"/>.
        /// </summary>
        public int Version => _buffer[_start + 2];

        /// <summary>The current frame's type.</summary>
        public FrameType Type => (FrameType)_buffer[_start + 3];

        /// <summary>The current frame's number, which wraps at 65,536.</summary>
        public int Sequence => _buffer[_start + 6] | (_buffer[_start + 7] << 8);

        /// <summary>The session of the current frame's sender.</summary>
        public int Session => BitConverter.ToInt32(_buffer, _start + 8);

        /// <summary>The number of words of the current frame's payload that are not yet read.</summary>
        public int WordsLeft => (_start + _size - Frame.ChecksumSize - _position) >> 2;

        /// <summary>Takes as many of some bytes as there is room for, and gives that number. Ends the current frame.</summary>
        public int Append(byte[] bytes, int offset, int count)
        {
            Release();
            if (_start > 0)
            {
                Array.Copy(_buffer, _start, _buffer, 0, _end - _start);
                _end -= _start;
                _start = 0;
            }

            int taken = count < _buffer.Length - _end ? count : _buffer.Length - _end;
            Array.Copy(bytes, offset, _buffer, _end, taken);
            _end += taken;
            return taken;
        }

        /// <summary>Moves to the next complete frame, if there is one.</summary>
        /// <param name="isFinal">No more bytes follow these, so what looks like the start of a frame is not waited for.</param>
        public bool Next(bool isFinal)
        {
            Release();
            for (; _start < _end; _start++, SkippedBytes++)
            {
                int held = _end - _start;
                if (_buffer[_start] != Frame.FirstSync || (held > 1 && _buffer[_start + 1] != Frame.SecondSync))
                {
                    continue;
                }

                int covered = Frame.HeaderSize + (held < 6 ? 0 : _buffer[_start + 4] | (_buffer[_start + 5] << 8));
                if ((covered & 3) != 0 || covered + Frame.ChecksumSize > _buffer.Length)
                {
                    continue;
                }

                if (held < covered + Frame.ChecksumSize)
                {
                    if (!isFinal)
                    {
                        return false;
                    }
                }
                else if (_crc.Compute(_buffer, _start, covered) == BitConverter.ToInt32(_buffer, _start + covered))
                {
                    _size = covered + Frame.ChecksumSize;
                    _position = _start + Frame.HeaderSize;
                    return true;
                }
            }

            return false;
        }

        /// <summary>Copies the current frame's bytes and gives their number.</summary>
        public int CopyTo(byte[] destination, int offset)
        {
            Array.Copy(_buffer, _start, destination, offset, _size);
            return _size;
        }

        /// <summary>Reads a word. Check <see cref="WordsLeft"/> first.</summary>
        public int Read() => BitConverter.ToInt32(_buffer, Advance());

        /// <summary>Reads two words.</summary>
        public long ReadLong() => (Read() & 0xFFFFFFFFL) | ((long)Read() << 32);

        /// <summary>Reads a float.</summary>
        public float ReadFloat() => BitConverter.ToSingle(_buffer, Advance());

        /// <summary>
        /// Reads floats into an array, and says whether all were there and smaller in size than <paramref name="limit"/>.
        /// </summary>
        public bool ReadFloats(float[] values, int count, float limit)
        {
            bool valid = WordsLeft >= count;
            for (int i = 0; valid && i < count; i++)
            {
                values[i] = ReadFloat();
                valid = IsWithin(values[i], limit);
            }

            return valid;
        }

        /// <summary>The same for an even number of bfloat16.</summary>
        public bool ReadShortFloats(float[] values, int count, float limit)
        {
            bool valid = 2 * WordsLeft >= count;
            for (int i = 0; valid && i < count; i++, _position += 2)
            {
                Array.Copy(_buffer, _position, _widened, 2, 2);
                values[i] = BitConverter.ToSingle(_widened, 0);
                valid = IsWithin(values[i], limit);
            }

            return valid;
        }

        private static bool IsWithin(float value, float limit) => !float.IsNaN(value) && value > -limit && value < limit;

        private int Advance()
        {
            _position += 4;
            return _position - 4;
        }

        private void Release()
        {
            _start += _size;
            _size = 0;
        }
    }
}
