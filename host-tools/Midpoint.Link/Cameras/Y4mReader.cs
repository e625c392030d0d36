using System.Buffers;
using System.Globalization;
using System.Text;
using Midpoint.Geometry;
using Midpoint.Sensors;

namespace Midpoint.Link.Cameras;

/// <summary>Reads the brightness of a YUV4MPEG2 stream: a line of parameters, then for each frame a line and its planes.</summary>
internal sealed class Y4mReader
{
    private const int LongestLine = 1024, LongestSide = 16384;
    private const string Fix = "Send what `ffmpeg ... -pix_fmt gray -f yuv4mpegpipe` writes.";

    private readonly Stream _stream;
    private readonly string _name;
    private readonly int _colourBytes;
    private byte[]? _colour;

    /// <summary>Reads the header.</summary>
    /// <exception cref="InputException">It is no Y4M stream of 8 bits with a frame rate.</exception>
    public Y4mReader(Stream stream, string name)
    {
        (_stream, _name) = (stream, name);
        string[] words =
            ReadLine()?.Split(' ', StringSplitOptions.RemoveEmptyEntries) ?? throw Fault("The stream ended before its header.");
        if (words is not ["YUV4MPEG2", ..])
        {
            throw Fault("This is not a Y4M stream.");
        }

        string? Parameter(char key) => words.Skip(1).FirstOrDefault(word => word[0] == key)?[1..];
        (Width, Height) = (Number(Parameter('W')), Number(Parameter('H')));
        if (Width is < 1 or > LongestSide || Height is < 1 or > LongestSide)
        {
            throw Fault("The header has no usable width and height.");
        }

        double rate = Parameter('F')?.Split(':') is [var frames, var seconds] ? (double)Number(frames) / Number(seconds) : 0;
        PeriodNs = rate is >= 1 and <= 500
            ? Nanoseconds.FromSeconds(1 / rate)
            : throw Fault("The header has no frame rate from 1 to 500.");
        _colourBytes = Parameter('C') switch
        {
            "mono" => 0,
            null or "420" or "420jpeg" or "420mpeg2" or "420paldv" => 2 * ((Width + 1) / 2) * ((Height + 1) / 2),
            "411" => 2 * ((Width + 3) / 4) * Height,
            "422" => 2 * ((Width + 1) / 2) * Height,
            "444" => 2 * Width * Height,
            "444alpha" => 3 * Width * Height,
            var other => throw Fault($"The pixel format {other} is not one of 8 bits."),
        };
    }

    public int Width { get; }

    public int Height { get; }

    public long PeriodNs { get; }

    /// <summary>Waits for the line that opens a frame; false at the end of the stream.</summary>
    public bool AwaitFrame() => ReadLine() switch
    {
        null => false,
        var line when line.StartsWith("FRAME", StringComparison.Ordinal) => true,
        _ => throw Fault("A frame does not start where it should."),
    };

    /// <summary>Null if the stream ends within the frame.</summary>
    public GrayImage? ReadFrame()
    {
        Memory<byte> pixels = ArrayPool<byte>.Shared.Rent(Width * Height).AsMemory(0, Width * Height);
        _colour ??= new byte[_colourBytes];
        bool isWhole = Fill(pixels.Span) && Fill(_colour);
        return isWhole ? new(Width, Height, pixels) : null;
    }

    private static int Number(string? text) =>
        int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int value) ? value : 0;

    private bool Fill(Span<byte> bytes) => _stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false) == bytes.Length;

    private string? ReadLine()
    {
        var line = new StringBuilder();
        while (line.Length < LongestLine)
        {
            int next = _stream.ReadByte();
            if (next < 0)
            {
                return null;
            }

            if (next == '\n')
            {
                break;
            }

            line.Append((char)next);
        }

        return line.ToString();
    }

    private InputException Fault(string problem) => new(_name, null, problem, Fix);
}
