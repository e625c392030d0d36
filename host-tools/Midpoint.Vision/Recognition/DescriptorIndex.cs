using System.Numerics;
using System.Runtime.CompilerServices;

namespace Midpoint.Vision;

/// <summary>
/// Finds the stored images that share features with a new one, with no vocabulary: it is filled as images come. Each of four
/// tables is keyed by 16 bits of one word of a descriptor, and keeps 40 more bits of that word beside the image's number, so
/// that a look-up reads one short array and never touches the descriptors themselves.
/// </summary>
/// <remarks>
/// Locality-sensitive hashing (LSH) by bit sampling, in place of a bag of words: Gionis, Indyk and Motwani, "Similarity Search in
/// High Dimensions via Hashing", 1999.
/// </remarks>
internal sealed class DescriptorIndex
{
    public const int MostImages = 1 << ImageBits;

    private const int Tables = 4, KeyBits = 16, ImageBits = 24, MostHammingDistance = 7;

    /// <summary>A key shared by more features than this says little, and costs the most to look up.</summary>
    private const int LargestUsefulBucket = 400;

    /// <summary>A bucket's first entry counts the rest.</summary>
    private readonly ulong[]?[] _buckets = new ulong[Tables << KeyBits][];
    private readonly List<int> _hits = [];

    public void Add(int image, ReadOnlySpan<Feature> features)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(image, MostImages);
        foreach (ref readonly Feature feature in features)
        {
            for (int table = 0; table < Tables; table++)
            {
                ulong word = feature.Descriptor[table];
                ref ulong[]? bucket = ref _buckets[Key(table, word)];
                bucket ??= new ulong[3];
                int count = (int)++bucket[0];
                if (count == bucket.Length)
                {
                    Array.Resize(ref bucket, count + count / 2 + 2);
                }

                bucket[count] = (word >> ImageBits << ImageBits) | (uint)image;
            }
        }
    }

    /// <summary>Adds each feature's votes to the images that have one like it. A common feature's votes count for less.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Vote(ReadOnlySpan<Feature> features, Span<float> votes)
    {
        foreach (ref readonly Feature feature in features)
        {
            _hits.Clear();
            for (int table = 0; table < Tables; table++)
            {
                ulong word = feature.Descriptor[table];
                ulong[]? bucket = _buckets[Key(table, word)];
                foreach (ulong entry in bucket is null || bucket[0] > LargestUsefulBucket ? [] : bucket.AsSpan(1, (int)bucket[0]))
                {
                    if (BitOperations.PopCount((entry ^ word) >> ImageBits) <= MostHammingDistance)
                    {
                        _hits.Add((int)(entry & (MostImages - 1)));
                    }
                }
            }

            float weight = 1 / MathF.Sqrt(Math.Max(1, _hits.Count / 8f));
            foreach (int image in _hits)
            {
                votes[image] += weight;
            }
        }
    }

    private static int Key(int table, ulong word) => (table << KeyBits) | (int)(word & ((1 << KeyBits) - 1));
}
