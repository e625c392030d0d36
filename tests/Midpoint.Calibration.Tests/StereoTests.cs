using System.Globalization;
using System.Text.Json.Nodes;
using Midpoint.Geometry;
using Midpoint.Recordings;
using Midpoint.Sensors;
using YamlDotNet.RepresentationModel;

namespace Midpoint.Calibration.Tests;

/// <summary>
/// A pair from its images to its files. The right camera is upside down, so it numbers a board from the other end.
/// </summary>
public sealed class StereoTests(StereoTests.Pair pair) : IClassFixture<StereoTests.Pair>
{
    private static readonly Pose LeftFromRight = new(Rotation.Exp(new(0.03, -0.05, 3.1)), new(0.06, 0.002, -0.001));

    [Fact]
    public void The_second_camera_is_placed()
    {
        AssertNear(LeftFromRight, pair.Result.Cameras[1].FirstFromCamera);
        Assert.Contains(pair.Result.Findings, finding => finding.Code == "image-skipped" && finding.Message.Contains("left99.jpg"));
        Assert.Contains(pair.Result.Findings, finding => finding.Code == "pairs-mismatched" && finding.Message.Contains("1 of 12"));
    }

    [Fact]
    public void The_settings_give_the_lenses_and_keep_the_first_cameras_mounting()
    {
        string[] mounting = ["cam0.T_imu_sensor=0,-1,0,0.1,1,0,0,0.2,0,0,1,0.3"];
        Rig rig = RigOf("calibration.yaml", mounting);

        Assert.Equal(pair.Result.Cameras[1].Intrinsics.Distortion, rig.Cameras[1].Intrinsics.Distortion);
        Assert.Equal(new Vector3D(0.1, 0.2, 0.3), rig.Cameras[0].BodyFromCamera.Position);
        AssertNear(rig.Cameras[0].BodyFromCamera * LeftFromRight, rig.Cameras[1].BodyFromCamera);
        AssertNear(rig.Cameras[0].BodyFromCamera,
            RigOf("calibration.yaml", [.. mounting, mounting[0].Replace("cam0", "cam1")]).Cameras[1].BodyFromCamera);
    }

    [Fact]
    public void Kalibrs_chain_has_four_coefficients_and_the_way_from_the_first_camera()
    {
        CameraIntrinsics lens = RigOf("camchain.yaml", []).Cameras[1].Intrinsics;
        double[] link = [.. ((YamlSequenceNode)Yaml("camchain.yaml")["cam1"]["T_cn_cnm1"]).SelectMany(Numbers)];

        Assert.Equal(4, lens.Distortion.Count);
        Assert.InRange(lens.FocalU, 339, 341);
        AssertNear(LeftFromRight.Inverse(), new(Rotation.FromMatrix(Matrix3D.Read(link, 4)), new(link[3], link[7], link[11])));
    }

    [Fact]
    public void The_camera_infos_put_a_point_in_one_row_at_its_disparity()
    {
        var point = new Vector3D(0.1, -0.2, 1);
        Vector3D[] pixels = [.. pair.Result.Cameras.Select(camera =>
        {
            YamlNode info = Yaml($"{camera.Name}_camera_info.yaml");
            Vector3D rectified =
                Matrix3D.Read(Numbers(info["rectification_matrix"]["data"]), 3) * (camera.FirstFromCamera.Inverse() * point);
            return Matrix3D.Read(Numbers(info["projection_matrix"]["data"]), 4) * rectified;
        })];

        Assert.Equal(pixels[0].Y / pixels[0].Z, pixels[1].Y / pixels[1].Z, 1e-6);
        Assert.Equal(pixels[1].X - pixels[0].X, Numbers(Yaml("cam1_camera_info.yaml")["projection_matrix"]["data"])[3], 1e-6);
        Assert.Equal(-340 * 0.06, pixels[1].X - pixels[0].X, 0.2);
    }

    [Fact]
    public void The_summary_keeps_the_keys_of_its_first_version()
    {
        static IEnumerable<string> Keys(JsonNode? node) => node switch
        {
            JsonObject map => map.SelectMany(entry => Keys(entry.Value).Select(key => $"{entry.Key}.{key}").Append(entry.Key)),
            JsonArray list => list.SelectMany(Keys),
            _ => [],
        };

        JsonNode summary = JsonNode.Parse(File.ReadAllText(pair.Output("summary.json")))!;
        string sample = File.ReadAllText(Path.Combine(Repository.Root, "tests/Midpoint.Calibration.Tests/Version1/summary.json"));
        Assert.Superset(Keys(JsonNode.Parse(sample)).ToHashSet(), Keys(summary).ToHashSet());
        Assert.Equal(11, (int)summary["stereo"]!["pairs_used"]!);
        Assert.InRange((double)summary["rms_px"]!, 0.01, 0.1);
    }

    [Fact]
    public void A_files_name_stays_text_in_the_report()
    {
        string report = File.ReadAllText(pair.Output("report.html"));
        Assert.Contains("a&amp;b", report);
        Assert.DoesNotContain("a&b", report);
    }

    private static void AssertNear(Pose expected, Pose actual)
    {
        Assert.InRange((expected.Position - actual.Position).Length, 0, 1e-3);
        Assert.InRange((expected.Rotation.Inverse() * actual.Rotation).Angle, 0, 5e-3);
    }

    private static double[] Numbers(YamlNode list) =>
        [.. ((YamlSequenceNode)list).Select(item => double.Parse(item.ToString(), CultureInfo.InvariantCulture))];

    private Rig RigOf(string file, string[] settings) =>
        Settings.Load([pair.Output(file)], settings).ToRig(new ImuCalibration(new(1e-4, 1e-5, 1e-3, 1e-4)), ["cam0", "cam1"]);

    private YamlNode Yaml(string file)
    {
        var stream = new YamlStream();
        stream.Load(new StringReader(File.ReadAllText(pair.Output(file))));
        return stream.Documents[0].RootNode;
    }

    /// <summary>Twelve pairs, in the first of which the target moved, and a damaged file.</summary>
    public sealed class Pair : IDisposable
    {
        private readonly ScratchFolder _folder = new();

        public Pair()
        {
            var (studio, random) = (new Studio(Studio.Board, Studio.Pinhole), new Random(1));
            Pose[] poses = studio.Poses(12, random);
            studio.Save(poses, random, i => _folder[$"a&b/left{i}.jpg"]);
            poses[0] = new Pose(Rotation.Identity, new(0, 0.004, 0)) * poses[0];
            studio.Save(poses.Select(pose => LeftFromRight.Inverse() * pose), random, i => _folder[$"a&b/right{i}.jpg"]);
            File.WriteAllText(_folder["a&b/left99.jpg"], "no image");
            Result = TargetCalibration.Of([_folder["a&b"]], Studio.Board);
            Result.Write(_folder["out"]);
        }

        public TargetCalibration Result { get; }

        public string Output(string file) => _folder[$"out/{file}"];

        public void Dispose() => _folder.Dispose();
    }
}
