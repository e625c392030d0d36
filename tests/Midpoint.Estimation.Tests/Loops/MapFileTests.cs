using System.IO.Hashing;
using System.Text;
using Midpoint.Estimation.Loops;
using Midpoint.Estimation.Loops.Graph;
using Midpoint.Geometry;
using Midpoint.Sensors;
using Midpoint.Vision;

namespace Midpoint.Estimation.Tests.Loops;

public sealed class MapFileTests : IDisposable
{
    private static readonly string Sample =
        Path.Combine(Repository.Root, "tests", "Midpoint.Estimation.Tests", "Loops", "version-1.map");

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Version_1_is_read_and_written_as_it_was_first()
    {
        PlaceMap expected = TwoPlaces(), map = MapFile.Load(Sample);
        Assert.Equal(expected.Graph.Poses, map.Graph.Poses);
        Assert.Equal(expected.Graph.Edges, map.Graph.Edges);
        Assert.Equal(expected[1].Features.ToArray(), map[1].Features.ToArray());
        Assert.Equal(expected.Landmarks(), map.Landmarks());
        MapFile.Save(expected, _folder["new/a.map"]);
        Assert.Equal(File.ReadAllBytes(Sample), File.ReadAllBytes(_folder["new/a.map"]));
    }

    [Fact]
    public void Every_truncation_and_every_changed_byte_is_refused()
    {
        byte[] whole = File.ReadAllBytes(Sample);
        for (int at = 0; at < whole.Length; at++)
        {
            Assert.Contains(at == 0 ? "empty" : at < 8 ? "not a Midpoint map" : "cut short", Refusal(whole[..at]));
            byte[] damaged = [.. whole];
            damaged[at] ^= 2;
            Assert.Matches(at < 8 ? "not a Midpoint map" : at < 12 ? "version" : "checksum|cut short", Refusal(damaged));
        }

        Assert.Contains("checksum", Refusal([.. whole, 0]));
        Assert.Contains("not a Midpoint map", Refusal("# t x y z qx qy qz qw\n1 0 0 0 0 0 0 1\n"u8.ToArray()));
        Assert.Contains("does not exist", Assert.Throws<InputException>(() => MapFile.Load(_folder["none"])).Message);
        Assert.Contains("folder", Assert.Throws<InputException>(() => MapFile.Load(_folder.Path)).Message);
    }

    [Fact]
    public void Nonsense_under_a_good_checksum_gives_a_finite_map_or_an_input_error()
    {
        byte[] whole = File.ReadAllBytes(Sample);
        int refused = 0;
        for (int at = 24; at < whole.Length - 1; at++)
        {
            byte[] forged = [.. whole];
            (forged[at], forged[at + 1]) = (0xFF, 0x7F);
            BitConverter.TryWriteBytes(forged.AsSpan(20), Crc32.HashToUInt32(forged.AsSpan(24)));
            File.WriteAllBytes(_folder["a.map"], forged);
            try
            {
                Assert.All(MapFile.Load(_folder["a.map"]).Landmarks(), point => Assert.True(point.IsFinite));
            }
            catch (InputException)
            {
                refused++;
            }
        }

        Assert.InRange(refused, 50, whole.Length);
    }

    [Fact]
    public void A_save_that_stops_half_way_leaves_the_old_map_whole()
    {
        File.Copy(Sample, _folder["a.map"]);
        PlaceMap broken = TwoPlaces();
        broken.Graph.Poses.RemoveAt(1);
        Assert.NotNull(Record.Exception(() => MapFile.Save(broken, _folder["a.map"])));
        Assert.Equal(File.ReadAllBytes(Sample), File.ReadAllBytes(Assert.Single(Directory.GetFiles(_folder.Path))));
    }

    [Fact]
    public void A_save_never_writes_into_the_old_file()
    {
        File.Copy(Sample, _folder["a.map"]);
        using var old = new FileStream(_folder["a.map"], FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        MapFile.Save(new PlaceMap(), _folder["a.map"]);
        Assert.Equal(0, MapFile.Load(_folder["a.map"]).Count);
        Assert.Equal(new FileInfo(Sample).Length, old.Length);
    }

    [Fact]
    public void A_save_replaces_nothing_but_a_map()
    {
        File.WriteAllText(_folder["data.csv"], "1,2,3\n");
        foreach (string path in (string[])[_folder["data.csv"], _folder.Path, _folder["data.csv/a.map"], ""])
        {
            Assert.Throws<InputException>(() => MapFile.CheckTarget(path));
            Assert.Throws<InputException>(() => MapFile.Save(TwoPlaces(), path));
        }

        MapFile.CheckTarget(_folder["a.map"]);
        Assert.Equal("1,2,3\n", File.ReadAllText(Assert.Single(Directory.GetFiles(_folder.Path))));
    }

    [Fact]
    public void The_point_cloud_holds_the_landmarks_in_the_map_s_frame()
    {
        using var stream = new MemoryStream();
        MapFile.WritePly(TwoPlaces(), stream);
        Assert.Equal(
            "ply\nformat ascii 1.0\nelement vertex 2\nproperty float x\nproperty float y\nproperty float z\nend_header\n" +
            "1.0000 2.0000 3.0000\n11.0000 4.0000 -3.0000\n",
            Encoding.ASCII.GetString(stream.ToArray()));
    }

    private static PlaceMap TwoPlaces()
    {
        var map = new PlaceMap();
        map.Add([new Feature(new(1, 2, 3, 4), new(1, 2, 3))], Rotation.Identity, default, part: null);
        var second = new YawPose(new(10, 0, 2), Math.PI / 2);
        map.Add([new Feature(new(5, 6, 7, ulong.MaxValue), new(4, 1, 5))], Rotation.FromQuaternion(0, 1, 0, 0), second, part: 0);
        map.Graph.Add(new Edge(0, 1, second, new(0.01, 1e-4, 12), new(0.002, 1e-5, 0)));
        return map;
    }

    private string Refusal(byte[] bytes)
    {
        File.WriteAllBytes(_folder["a.map"], bytes);
        string message = Assert.Throws<InputException>(() => MapFile.Load(_folder["a.map"])).Message;
        Assert.StartsWith(_folder["a.map"], message);
        return message;
    }
}
