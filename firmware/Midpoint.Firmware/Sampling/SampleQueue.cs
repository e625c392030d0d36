using System;
using Midpoint.Deltas;

namespace Midpoint.Firmware
{
    /// <summary>
    /// Samples between the bus and the preintegrator. A working chip is noisy, so one that repeats all twelve bytes may be
    /// stuck: repeats are held back until a different sample clears them, or enough of them show that it is.
    /// </summary>
    internal sealed class SampleQueue
    {
        private const int StuckRepeats = 8, LargestFifo = 1024, Size = SampleFormat.Size;

        private readonly byte[] _bytes = new byte[(LargestFifo / Size + StuckRepeats + 1) * Size];

        // Slot 0 holds the sample before the queued ones, to compare the first with.
        private int _held;

        public byte[] Bytes => _bytes;

        /// <summary>Where the samples that are ready start in <see cref="Bytes"/>.</summary>
        public static int ReadyOffset => Size;

        /// <summary>Where newly read samples belong in <see cref="Bytes"/>.</summary>
        public int FreeOffset => (1 + _held) * Size;

        public bool IsStuck { get; private set; }

        public void Clear()
        {
            _held = 0;
            IsStuck = false;
        }

        /// <summary>Takes note of newly read samples, and gives the number that are ready.</summary>
        public int Accept(int count)
        {
            byte[] bytes = _bytes;
            int repeats = _held, at = FreeOffset;
            for (int end = at + count * Size; at < end && repeats < StuckRepeats; at += Size)
            {
                int i = at;
                while (i < at + Size && bytes[i] == bytes[i - Size])
                {
                    i++;
                }

                repeats = i < at + Size ? 0 : repeats + 1;
            }

            _held = repeats;
            IsStuck = repeats >= StuckRepeats;
            return at / Size - 1 - repeats;
        }

        /// <summary>Removes the samples that were ready.</summary>
        public void Remove(int ready)
        {
            if (ready > 0)
            {
                Array.Copy(_bytes, ready * Size, _bytes, 0, (1 + _held) * Size);
            }
        }
    }
}
