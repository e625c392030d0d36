using Midpoint.Sensors;

namespace Midpoint.Vision.Tests;

public class ImagePyramidTests
{
    [Theory]
    [InlineData(48, 48)]
    [InlineData(97, 131)]
    [InlineData(256, 100)]
    public unsafe void Every_level_equals_the_plain_filter_of_the_one_before_with_its_edge_repeated(int width, int height)
    {
        byte[] pixels = new byte[width * height];
        new Random(width).NextBytes(pixels);
        var pyramid = new ImagePyramid(width, height);
        pyramid.Build(new GrayImage(width, height, pixels));
        Assert.True(pyramid.Count >= 2);
        Func<int, int, int> source = (x, y) => pixels[Math.Clamp(y, 0, height - 1) * width + Math.Clamp(x, 0, width - 1)];
        for (int level = 0; level < pyramid.Count; level++)
        {
            PaddedImage image = pyramid[level];
            int step = level == 0 ? 1 : 2;
            for (int y = -PaddedImage.Margin; y < image.Height + PaddedImage.Margin; y++)
            {
                for (int x = -PaddedImage.Margin; x < image.Width + PaddedImage.Margin; x++)
                {
                    int u = step * Math.Clamp(x, 0, image.Width - 1), v = step * Math.Clamp(y, 0, image.Height - 1);
                    int Row(int row) => source(u - 1, row) + 2 * source(u, row) + source(u + 1, row);
                    Assert.True((Row(v - 1) + 2 * Row(v) + Row(v + 1) + 8) / 16 == image.Row(y)[x]);
                }
            }

            source = (x, y) => image.Row(y)[x];
        }
    }

    [Fact]
    public void An_image_too_small_to_track_is_an_input_error() => Assert.Throws<InputException>(() => new ImagePyramid(640, 20));
}
