using System;

namespace Midpoint.Deltas
{
    /// <summary>
    /// The CRC-32 of zlib, a word at a time, which takes an interpreter half the instructions of a byte at a time.
    /// </summary>
    /// <remarks>This is known as slicing-by-4.</remarks>
    public sealed class Crc32
    {
        private const int ReversedPolynomial = unchecked((int)0xEDB88320);

        // Each table holds the effect of a byte that is followed by so many more.
        private readonly int[] _byNone = new int[256], _byOne = new int[256], _byTwo = new int[256], _byThree = new int[256];

        /// <summary>Builds 4 KB of tables. Readers and writers can share one instance.</summary>
        public Crc32()
        {
            for (int value = 0; value < 256; value++)
            {
                _byNone[value] = ShiftByte(value);
                _byOne[value] = ShiftByte(_byNone[value]);
                _byTwo[value] = ShiftByte(_byOne[value]);
                _byThree[value] = ShiftByte(_byTwo[value]);
            }
        }

        /// <summary>The checksum of <paramref name="count"/> bytes, which must be a multiple of four.</summary>
        public int Compute(byte[] bytes, int offset, int count)
        {
            int[] none = _byNone, one = _byOne, two = _byTwo, three = _byThree;
            int crc = -1;
            for (int end = offset + count; offset < end; offset += 4)
            {
                crc ^= BitConverter.ToInt32(bytes, offset);
                crc = three[crc & 255] ^ two[(crc >> 8) & 255] ^ one[(crc >> 16) & 255] ^ none[(crc >> 24) & 255];
            }

            return ~crc;
        }

        private static int ShiftByte(int crc)
        {
            for (int bit = 0; bit < 8; bit++)
            {
                crc = ((crc >> 1) & int.MaxValue) ^ ((crc & 1) != 0 ? ReversedPolynomial : 0);
            }

            return crc;
        }
    }
}
