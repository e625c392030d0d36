using System.Buffers;
using System.Globalization;
using System.Text;
using Midpoint.Geometry;

namespace Midpoint.Fusion.Output;

/// <summary>A text file that reaches the disk in whole lines only, so that a run that is killed leaves it readable.</summary>
/// <param name="ending">ASCII text that closes the file after every write, and that the next write replaces.</param>
internal sealed class LineFile(string path, string ending = "") : IDisposable
{
    private const long FlushPeriodNs = Nanoseconds.PerSecond / 2;

    /// <summary>Room for the largest double without an exponent.</summary>
    private const int LongestNumber = 340;

    private readonly FileStream _stream = new(path, FileMode.Create, FileAccess.Write, FileShare.Read, bufferSize: 0);
    private readonly ArrayBufferWriter<byte> _pending = new();
    private long _flushedNs;

    public LineFile Append(ReadOnlySpan<char> text)
    {
        Encoding.UTF8.GetBytes(text, _pending);
        return this;
    }

    public LineFile Append<T>(T number, string format)
        where T : IUtf8SpanFormattable
    {
        number.TryFormat(_pending.GetSpan(LongestNumber), out int length, format, CultureInfo.InvariantCulture);
        _pending.Advance(length);
        return this;
    }

    /// <summary>Appends a time in seconds, exact to the nanosecond.</summary>
    public LineFile AppendTime(long timeNs) => Append(timeNs / (decimal)Nanoseconds.PerSecond, "F9");

    /// <summary>Ends a line about the given time. Lines are written out after every half second of data.</summary>
    public void EndLine(long timeNs)
    {
        Append("\n");
        if (Math.Abs(timeNs - _flushedNs) >= FlushPeriodNs)
        {
            _flushedNs = timeNs;
            Flush();
        }
    }

    public void Dispose()
    {
        using (_stream)
        {
            Flush();
        }
    }

    private void Flush()
    {
        if (_pending.WrittenCount > 0)
        {
            Append(ending);
            _stream.Write(_pending.WrittenSpan);
            _stream.Position -= ending.Length;
            _pending.ResetWrittenCount();
        }
    }
}
