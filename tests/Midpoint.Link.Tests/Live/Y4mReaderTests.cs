using System.Text;
using Midpoint.Link.Cameras;
using Midpoint.Sensors;

namespace Midpoint.Link.Tests;

public sealed class Y4mReaderTests
{
    [Theory]
    [InlineData("Cmono XCOLORRANGE=FULL", 0)]
    [InlineData("", 8)]
    [InlineData("C420mpeg2 XYSCSS=420MPEG2", 8)]
    [InlineData("C422", 12)]
    [InlineData("C444", 18)]
    public void Brightness_is_read_and_colour_is_skipped(string format, int colourBytes)
    {
        string colour = new('\n', colourBytes);
        Y4mReader reader =
            Open($"YUV4MPEG2 W3 H3 F30000:1001 Ip A1:1 {format}\nFRAME\nabcdefghi{colour}FRAME Ip\njklmnopqr{colour}FRAME\ncut");

        Assert.Equal(33_366_667, reader.PeriodNs);
        foreach (string? expected in (string?[])["abcdefghi", "jklmnopqr", null])
        {
            Assert.True(reader.AwaitFrame());
            Assert.Equal(expected, reader.ReadFrame() is { } image ? Encoding.ASCII.GetString(image.Pixels.Span) : null);
        }

        Assert.False(reader.AwaitFrame());
    }

    [Theory]
    [InlineData("", "ended")]
    [InlineData("P5 3 3 255\n", "not a Y4M")]
    [InlineData("YUV4MPEG2 W99999999 H3 F30:1\n", "width")]
    [InlineData("YUV4MPEG2 W3 H3 F30:0\n", "frame rate")]
    [InlineData("YUV4MPEG2 W3 H3 F30:1 C420p10\n", "8 bits")]
    [InlineData("YUV4MPEG2 W3 H3 F30:1 Cmono\nnoise\n", "does not start")]
    public void Anything_else_is_refused(string stream, string reason) =>
        Assert.Contains(reason, Assert.Throws<InputException>(() => Open(stream).AwaitFrame()).Message);

    private static Y4mReader Open(string stream) => new(new MemoryStream(Encoding.ASCII.GetBytes(stream)), "pipe");
}
