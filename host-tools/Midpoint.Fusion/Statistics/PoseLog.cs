using Midpoint.Geometry;

namespace Midpoint.Fusion.Statistics;

/// <summary>
/// Every pose of a run, to the digits that a trajectory file has, in 48 bytes each. It grows by blocks and never copies them.
/// </summary>
internal sealed class PoseLog
{
    private const int BlockLength = 1024;
    private const double UnitsPerMetre = 1e6, UnitsPerQuaternion = 1e9;

    private readonly List<List<Entry>> _blocks = [];

    public IEnumerable<(long TimeNs, Pose Pose)> Poses => _blocks.SelectMany(block => block).Select(entry => (
        entry.TimeNs,
        new Pose(
            Rotation.FromQuaternion(Restore(entry.W), Restore(entry.X), Restore(entry.Y), Restore(entry.Z)), entry.Position)));

    public void Add(long timeNs, in Pose pose)
    {
        if (_blocks is [] or [.., { Count: BlockLength }])
        {
            _blocks.Add(new(BlockLength));
        }

        var (q, p) = pose;
        var position = new Vector3D(RoundMetres(p.X), RoundMetres(p.Y), RoundMetres(p.Z));
        _blocks[^1].Add(new(timeNs, position, Quantise(q.W), Quantise(q.X), Quantise(q.Y), Quantise(q.Z)));
    }

    private static double RoundMetres(double metres) => Math.Round(metres * UnitsPerMetre) / UnitsPerMetre;

    private static int Quantise(double component) => (int)Math.Round(component * UnitsPerQuaternion);

    private static double Restore(int units) => units / UnitsPerQuaternion;

    private readonly record struct Entry(long TimeNs, Vector3D Position, int W, int X, int Y, int Z);
}
