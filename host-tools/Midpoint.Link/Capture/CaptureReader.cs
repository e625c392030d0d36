using Midpoint.Deltas;
using Midpoint.Sensors;

namespace Midpoint.Link;

/// <summary>
/// Reads <c>imu0/deltas.bin</c>, or a plain dump of a board's bytes. Damage costs only the frames that it touches.
/// </summary>
public static class CaptureReader
{
    /// <summary>The capture's name in the IMU's folder.</summary>
    public const string FileName = "deltas.bin";

    /// <summary>Streams the deltas in order of time.</summary>
    /// <param name="report">Is told of each kind of loss once the file has been read to its end.</param>
    /// <exception cref="InputException">The file holds no delta, or is of another version.</exception>
    public static IEnumerable<DeltaMeasurement> ReadDeltas(string path, Action<Finding>? report = null)
    {
        var decoder = new BoardDecoder();
        var decoded = new Queue<DeltaMeasurement>();
        decoder.DeltaDecoded += decoded.Enqueue;
        foreach (BoardDecoder _ in FeedBlocks(path, decoder))
        {
            while (decoded.TryDequeue(out DeltaMeasurement? delta))
            {
                yield return delta;
            }
        }

        if (decoder.Counts.Deltas == 0)
        {
            throw new InputException(
                path, null, "The file holds no delta.", decoder.Status?.Trouble() ?? "Make a capture with `midpoint record`.");
        }

        foreach (Finding finding in decoder.Counts.ToFindings())
        {
            report?.Invoke(finding);
        }
    }

    /// <summary>The rate, ranges and noise that the board first reported while streaming, or null if it never did.</summary>
    public static ImuCalibration? ReadImu(string path)
    {
        var decoder = new BoardDecoder();
        ImuCalibration? found = null;
        decoder.StatusDecoded += status => found ??= status.State == BoardState.Streaming ? status.ToImuCalibration() : null;
        foreach (BoardDecoder _ in FeedBlocks(path, decoder))
        {
            if (found is not null)
            {
                break;
            }
        }

        return found;
    }

    /// <summary>Feeds a decoder, pausing after each block of the file.</summary>
    private static IEnumerable<BoardDecoder> FeedBlocks(string path, BoardDecoder decoder)
    {
        using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        byte[] block = new byte[16384];
        for (int count = 1; count > 0;)
        {
            count = file.Read(block);
            try
            {
                decoder.Feed(block, count);
                if (count == 0)
                {
                    decoder.Finish();
                }
            }
            catch (InputException error)
            {
                throw new InputException($"{path}: {error.Message}");
            }

            yield return decoder;
        }
    }
}
