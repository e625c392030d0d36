using System.Numerics;
using Midpoint.Geometry;
using Midpoint.Sensors;

namespace Midpoint.Vision.Tests;

public class FeatureDescriberTests
{
    private static readonly CameraCalibration Camera =
        new("cam0", new(LensModel.Pinhole, 288, 288, 240, 240, 143.5, 143.5), Pose.Identity);

    private static GrayImage Square(int frame) =>
        new(288, 288, RenderedClip.Flight.Frames[frame].Images[0].Pixels.ToArray().Where((_, i) => i % 384 < 288).ToArray());

    [Theory]
    [InlineData(0, 1, 0)]
    [InlineData(0, 0, 1)]
    public void A_rolled_and_darker_view_gives_like_descriptors_for_like_points_only(double x, double y, double z)
    {
        GrayImage image = Square(0), rolled =
            RenderedClip.Alter(image, (_, i) => 0.5 * image.Pixels.Span[i % 288 * 288 + 287 - i / 288]);
        FeatureDescriber first = new(Camera), second = new(Camera);
        first.Load(image, new Vector3D(x, y, z));
        second.Load(rolled, new Vector3D(y, -x, z));
        List<(Descriptor First, Descriptor Second)> pairs = [];
        for (int i = 0; i < 64; i++)
        {
            var pixel = new Vector2(50 + 25 * (i % 8), 50 + 25 * (i / 8));
            Assert.True(first.TryDescribe(pixel, out Feature a));
            Assert.True(second.TryDescribe(new(pixel.Y, 287 - pixel.X), out Feature b));
            pairs.Add((a.Descriptor, b.Descriptor));
        }

        Assert.InRange(pairs.Average(pair => pair.First.DistanceTo(pair.Second)), 0, 25);
        Assert.InRange(pairs.Zip(pairs.Skip(19)).Average(two => two.First.First.DistanceTo(two.Second.Second)), 95, 140);
    }

    [Fact]
    public void The_pattern_is_the_one_that_stored_maps_were_made_with()
    {
        var describer = new FeatureDescriber(Camera);
        describer.Load(RenderedClip.Alter(Square(0), (_, i) =>
            128 + 60 * Math.Sin(i % 288 * 0.21) + 60 * Math.Sin(i / 288 * 0.13 + i % 288 * 0.05)), Vector3D.UnitY);
        Assert.True(describer.TryDescribe(new(100, 120), out Feature feature));
        Assert.True(feature.Descriptor.DistanceTo(
            new(0xFAD2993CA5C74B68, 0x3CB4DB634D071D32, 0xF856B5814B64815A, 0x78A45B432D261E90)) <= 4, $"{feature.Descriptor}");
    }

    [Fact]
    public void The_index_votes_for_the_nearest_view()
    {
        var describer = new FeatureDescriber(Camera);
        Feature[] Describe(int frame, double roll)
        {
            List<Feature> features = [];
            describer.Load(Square(frame), Rotation.Exp(Vector3D.UnitZ * roll) * Vector3D.UnitY);
            describer.DescribeCorners(features);
            return [.. features];
        }

        // Another direction of gravity makes another place of the same image.
        var index = new DescriptorIndex();
        for (int place = 0; place < 6; place++)
        {
            index.Add(place, Describe(10, roll: place));
        }

        float[] votes = new float[6];
        index.Vote(Describe(13, roll: 4), votes);
        Assert.True(votes[4] > 4 * votes.Where((_, place) => place != 4).Max(), string.Join(' ', votes));
    }
}
