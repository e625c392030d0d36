using System;

namespace Midpoint.Deltas
{
    /// <summary>
    /// Finds frames in a stream of bytes. Whatever is not a frame with a right checksum is skipped one byte at a time, so a
    /// frame is found wherever it starts. Call <see cref="Append"/>, then <see cref="Next"/> until it gives false.
    /// </summary>
    public sealed class FrameReader
    {
        private readonly Crc32 crc;
        private readonly byte[] buffer, widened = new byte[4];
        private int start, end, size, position;

        /// <summary>A reader of frames of up to <paramref name="longestSize"/> bytes.</summary>
        public FrameReader(Crc32 crc, int longestSize)
        {
            this.crc = crc;
            buffer = new byte[longestSize];
        }

        /// <summary>The number of bytes so far that belonged to no frame.</summary>
        public long SkippedBytes { get; private set; }

        /// <summary>
        /// The current frame's version. Its payload can only be understood if this is <see cref="Frame.Version"/>.
        /// </summary>
        public int Version => buffer[start + 2];

        /// <summary>The current frame's type.</summary>
        public FrameType Type => (FrameType)buffer[start + 3];

        /// <summary>The current frame's number, which wraps at 65,536.</summary>
        public int Sequence => buffer[start + 6] | (buffer[start + 7] << 8);

        /// <summary>The session of the current frame's sender.</summary>
        public int Session => BitConverter.ToInt32(buffer, start + 8);

        /// <summary>The number of words of the current frame's payload that are not yet read.</summary>
        public int WordsLeft => (start + size - Frame.ChecksumSize - position) >> 2;

        /// <summary>Takes as many of some bytes as there is room for, and gives that number. Ends the current frame.</summary>
        public int Append(byte[] bytes, int offset, int count)
        {
            Release();
            if (start > 0)
            {
                Array.Copy(buffer, start, buffer, 0, end - start);
                end -= start;
                start = 0;
            }

            int taken = count < buffer.Length - end ? count : buffer.Length - end;
            Array.Copy(bytes, offset, buffer, end, taken);
            end += taken;
            return taken;
        }

        /// <summary>Moves to the next complete frame, if there is one.</summary>
        /// <param name="isFinal">No more bytes follow these, so what looks like the start of a frame is not waited for.</param>
        public bool Next(bool isFinal)
        {
            Release();
            for (; start < end; start++, SkippedBytes++)
            {
                int held = end - start;
                if (buffer[start] != Frame.FirstSync || (held > 1 && buffer[start + 1] != Frame.SecondSync))
                {
                    continue;
                }

                int covered = Frame.HeaderSize + (held < 6 ? 0 : buffer[start + 4] | (buffer[start + 5] << 8));
                if ((covered & 3) != 0 || covered + Frame.ChecksumSize > buffer.Length)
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
                else if (crc.Compute(buffer, start, covered) == BitConverter.ToInt32(buffer, start + covered))
                {
                    size = covered + Frame.ChecksumSize;
                    position = start + Frame.HeaderSize;
                    return true;
                }
            }

            return false;
        }

        /// <summary>Copies the current frame's bytes and gives their number.</summary>
        public int CopyTo(byte[] destination, int offset)
        {
            Array.Copy(buffer, start, destination, offset, size);
            return size;
        }

        /// <summary>Reads a word. Check <see cref="WordsLeft"/> first.</summary>
        public int Read() => BitConverter.ToInt32(buffer, Advance());

        /// <summary>Reads two words.</summary>
        public long ReadLong() => (Read() & 0xFFFFFFFFL) | ((long)Read() << 32);

        /// <summary>Reads a float.</summary>
        public float ReadFloat() => BitConverter.ToSingle(buffer, Advance());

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
            for (int i = 0; valid && i < count; i++, position += 2)
            {
                Array.Copy(buffer, position, widened, 2, 2);
                values[i] = BitConverter.ToSingle(widened, 0);
                valid = IsWithin(values[i], limit);
            }

            return valid;
        }

        private static bool IsWithin(float value, float limit) => !float.IsNaN(value) && value > -limit && value < limit;

        private int Advance()
        {
            position += 4;
            return position - 4;
        }

        private void Release()
        {
            start += size;
            size = 0;
        }
    }
}
