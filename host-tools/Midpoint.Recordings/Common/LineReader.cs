using System.IO.Compression;
using System.Text;
using System.Text.Unicode;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Common;

/// <summary>
/// The lines of a text file as bytes, whatever its compression, encoding and line ends. UTF-16 and UTF-32 become UTF-8.
/// Legacy code pages pass through, since they agree with it on every digit and separator.
/// </summary>
internal sealed class LineReader : IDisposable
{
    private readonly byte[] _buffer = new byte[Limits.LineBytes + 2];
    private readonly Stream _stream;
    private int _start, _end, _lineStart, _lineLength;
    private bool _drained, _afterReturn;

    public LineReader(string path)
    {
        Path = path;
        if (!File.Exists(path))
        {
            throw new InputException(path, null, "There is no such file.", "Check the path.");
        }

        Span<byte> head = stackalloc byte[4];
        bool compressed = false;
        Peek(path, compressed, head);
        if (head is [0x1F, 0x8B, ..])
        {
            Peek(path, compressed = true, head);
        }

        _stream = Open(path, compressed);
        if (WideEncoding(head) is { } encoding)
        {
            _stream = Encoding.CreateTranscodingStream(_stream, encoding, Encoding.UTF8);
        }
    }

    public string Path { get; }

    /// <summary>The current line's number, from 1.</summary>
    public long Number { get; private set; }

    /// <summary>The current line without its end. It is valid until the next one is read.</summary>
    public ReadOnlySpan<byte> Line => _buffer.AsSpan(_lineStart, _lineLength);

    /// <summary>Whether the file stops in the current line, with no line end.</summary>
    public bool IsUnterminated { get; private set; }

    /// <summary>
    /// Text as UTF-8 or, where it is not that, as Latin-1, which has the degree, micro and square signs of units.
    /// </summary>
    public static string Decode(ReadOnlySpan<byte> text) => (Utf8.IsValid(text) ? Encoding.UTF8 : Encoding.Latin1).GetString(text);

    public bool MoveNext()
    {
        while (true)
        {
            if (_afterReturn && _start < _end)
            {
                _start += _buffer[_start] == '\n' ? 1 : 0;
                _afterReturn = false;
            }

            int length = _buffer.AsSpan(_start, _end - _start).IndexOfAny((byte)'\n', (byte)'\r');
            if (length >= 0 || (_drained && _start < _end))
            {
                IsUnterminated = length < 0;
                (_lineStart, _lineLength) = (_start, IsUnterminated ? _end - _start : length);
                _afterReturn = !IsUnterminated && _buffer[_start + length] == '\r';
                _start = IsUnterminated ? _end : _start + length + 1;
                while (Line.StartsWith(Encoding.UTF8.Preamble))
                {
                    (_lineStart, _lineLength) = (_lineStart + 3, _lineLength - 3);
                }

                Number++;
                return true;
            }

            if (_drained)
            {
                return false;
            }

            Refill();
        }
    }

    public void Dispose() => _stream.Dispose();

    private static Stream Open(string path, bool compressed)
    {
        var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);
        return compressed ? new GZipStream(file, CompressionMode.Decompress) : file;
    }

    private static void Peek(string path, bool compressed, Span<byte> head)
    {
        using Stream stream = Open(path, compressed);
        try
        {
            head.Fill((byte)' ');
            stream.ReadAtLeast(head, head.Length, throwOnEndOfStream: false);
        }
        catch (InvalidDataException)
        {
            throw Damaged(path, null);
        }
    }

    private static Encoding? WideEncoding(ReadOnlySpan<byte> head) => head switch
    {
        [0xFF, 0xFE, 0, 0] => Encoding.UTF32,
        [0xFF, 0xFE, ..] or [not 0, 0, not 0, 0] => Encoding.Unicode,
        [0xFE, 0xFF, ..] or [0, not 0, 0, not 0] => Encoding.BigEndianUnicode,
        _ => null,
    };

    private static InputException Damaged(string path, long? line) =>
        new(path, line, "The gzip data are damaged.", "Copy or compress the file again.");

    private void Refill()
    {
        _buffer.AsSpan(_start, _end - _start).CopyTo(_buffer);
        (_start, _end) = (0, _end - _start);
        if (_end > Limits.LineBytes)
        {
            throw new InputException(
                Path, Number + 1, $"The line is longer than the limit of {Limits.LineBytes} bytes.",
                "Give a text file with one row a line.");
        }

        try
        {
            int count = _stream.Read(_buffer, _end, _buffer.Length - _end);
            (_end, _drained) = (_end + count, count == 0);
        }
        catch (InvalidDataException)
        {
            throw Damaged(Path, Number + 1);
        }
    }
}
