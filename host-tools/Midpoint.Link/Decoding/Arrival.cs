using Midpoint.Deltas;

namespace Midpoint.Link.Decoding;

/// <summary>The frame that a capture puts before each of the board's.</summary>
/// <param name="HostNs">When that frame reached the host.</param>
/// <param name="SkippedBytes">The bytes on the link so far that belonged to no frame. They are not captured.</param>
/// <param name="KeepsBoardTime">Whether the data are to be stamped in the board's time all the same.</param>
internal readonly record struct Arrival(long HostNs, long SkippedBytes, bool KeepsBoardTime)
{
    private const int Words = 5;

    public static Arrival? Read(FrameReader reader) =>
        reader.WordsLeft >= Words ? new Arrival(reader.ReadLong(), reader.ReadLong(), (reader.Read() & 1) != 0) : null;

    /// <summary>Puts this arrival and the reader's current frame into a record, and gives the record's size.</summary>
    public int WriteRecord(FrameWriter writer, FrameReader frame, byte[] record)
    {
        writer.Begin(FrameType.Arrival);
        writer.WriteLong(HostNs);
        writer.WriteLong(SkippedBytes);
        writer.Write(KeepsBoardTime ? 1 : 0);
        int size = writer.End();
        Array.Copy(writer.Buffer, record, size);
        return size + frame.CopyTo(record, size);
    }
}
