using Midpoint.Geometry;
using Midpoint.Recordings.Evaluation;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Tests.Evaluation;

public sealed class TrajectoryFileTests : IDisposable
{
    private readonly ScratchFolder _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("1403715525.012143104 1 2 3 0.6 0 0 0.8")]
    [InlineData("\uFEFF# t [s] x y z [m] qx qy qz qw: pose of the IMU\r\n1.403715525012143104e9\t1\t2\t3\t0.6\t0\t0\t0.8\r\n\r\n")]
    [InlineData("# timestamp tx ty tz qw qx qy qz\n1403715525.012143104 1 2 3 0.8 0.6 0 0")]
    [InlineData("1403715525012143104,1,2,3,0.8,0.6,0,0,9,9,9")]
    [InlineData("#timestamp, p_RS_R_x [m], p_RS_R_y [m], p_RS_R_z [m], q_RS_w [], q_RS_x [], q_RS_y [], q_RS_z []\n" +
        "1403715525012143104, 1, 2, 3, 0.8, 0.6, 0, 0")]
    [InlineData("qx;qy;qz;qw;time (ms);x;y;z\n0,6;0;0;0,8;1403715525012,143104;1;2;3")]
    [InlineData("\"t\",\"px\",\"py\",\"pz\",\"qx\",\"qy\",\"qz\",\"qw\",\"health\"\n" +
        "\"1403715525.012143104\",1,2,3,0.6,0,0,0.8,tracking")]
    [InlineData("Flight 3\n\n# time tx ty tz qw qx qy qz\n1403715525.012143104\t1\t2\t3\t0.8\t0.6\t0\t0")]
    [InlineData("1.403715525012143104E+018;1;2;3;0.8;0.6;0;0")]
    public void Every_dialect_gives_the_same_pose(string text)
    {
        TimedPose pose = Assert.Single(Read(text).Poses);

        Assert.Equal("1403715525.012143104 1.000000 2.000000 3.000000 0.600000000 0.000000000 0.000000000 0.800000000",
            TrajectoryFile.Line(pose.TimeNs, pose.Pose));
    }

    [Fact]
    public void Bad_and_unordered_rows_are_reported()
    {
        TrajectoryFile file = Read("0.2 1 0 0 0 0 0 1\n0.1 2 0 0 0 0 0 1\n0.3 nan 0 0 0 0 0 1\n0.4 3 0 0 0 0 0 1\n0.5 4 0 0 0");

        Assert.Equal([new(2, 0, 0), new(1, 0, 0), new Vector3D(3, 0, 0)], file.Poses.Select(at => at.Pose.Position));
        Assert.Equal(["bad-value", "stamps-unordered"], file.Findings.Select(finding => finding.Code));
        Assert.Contains("line 3: skipped 2", file.Findings[0].Message);
    }

    [Theory]
    [InlineData("", "no rows of numbers")]
    [InlineData("1 2\n3 4", "line 1: It is not a list of poses")]
    [InlineData("0.1 1 2 3 0 0 0", "7 columns")]
    [InlineData("# a comment\n0.1 1 2 3 0 0 0 0", "line 2: The quaternion has length 0")]
    [InlineData("1 0 0 0 0 1 0 0 0 0 1 0\n1 0 0 0 0.2 1 0 5 0 0 1 0", "KITTI")]
    [InlineData("1e25 1 2 3", "out of range")]
    public void What_is_no_trajectory_is_refused(string text, string expected) =>
        Assert.Contains(expected, Assert.Throws<InputException>(() => Read(text)).Message);

    private TrajectoryFile Read(string text)
    {
        File.WriteAllText(_scratch["poses.txt"], text);
        return TrajectoryFile.Read(_scratch["poses.txt"]);
    }
}
