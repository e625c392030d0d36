using Midpoint.Geometry;
using Midpoint.Recordings.Common;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Checks;

/// <summary>
/// Finds negated axes from gravity, by trying the seven other signs of the gyroscope. A mirror reverses the sense of rotation,
/// so a mirrored accelerometer shows as two negated axes of the gyroscope, and a mirrored pair of sensors as all three.
/// A set of axes is a number with bit 0 for x, 1 for y and 2 for z.
/// </summary>
internal sealed class MirrorCheck
{
    private const int AllAxes = 7, ShortLogBlocks = 100, BlocksInStretch = 40, MostStretches = 60;

    /// <summary>In radians: as much as a vehicle's own acceleration explains.</summary>
    private const double HarmlessWander = 0.1;

    /// <summary>The ratios of wander at which one choice of signs is far better than another, and as good.</summary>
    private const double FarBetter = 0.6, FarBetterInShortLog = 0.4, AsGood = 1.3;

    private readonly IReadOnlyList<ImuBlock> _blocks;
    private readonly string _imu;
    private readonly FindingLog _log;
    private readonly double _statedWander;

    /// <summary>The signs that fit far better than the stated ones, and about as well as one another.</summary>
    private (int Axes, double Wander)[] _suspects = [];

    public MirrorCheck(IReadOnlyList<ImuBlock> blocks, string imu, FindingLog log)
    {
        (_blocks, _imu, _log) = (blocks, imu, log);
        _statedWander = Wander(0);
        if (_statedWander > HarmlessWander)
        {
            (int Axes, double Wander)[] ranked =
                [.. Enumerable.Range(1, AllAxes).Select(axes => (axes, Wander(axes))).OrderBy(pair => pair.Item2)];
            double enough = (blocks.Count < ShortLogBlocks ? FarBetterInShortLog : FarBetter) * _statedWander;
            bool isSuspect = ranked[0].Wander < enough && (blocks.Count < ShortLogBlocks || Poll(ranked[0].Axes).Convict);
            _suspects = isSuspect ? Array.FindAll(ranked, pair => pair.Wander < AsGood * ranked[0].Wander) : [];
        }
    }

    /// <summary>Whether gravity shows a mirror but not its axis, which another sensor's turns may then show.</summary>
    public bool LeavesAxisOpen => IsAmbiguous || _suspects is [(AllAxes, _)];

    /// <summary>Whether gravity fits the stated signs far better than any others, so that a mirror is not the IMU's.</summary>
    public bool IsRightHanded => Enumerable.Range(1, AllAxes).All(axes => _statedWander < FarBetter * Wander(axes));

    /// <summary>Whether gravity leaves a choice, as it does when the rig turns only about the vertical.</summary>
    private bool IsAmbiguous => _suspects.Length > 1;

    public static Matrix3D Negating(int axes) => Matrix3D.Diagonal(1 - 2 * (axes & 1), 1 - (axes & 2), 1 - (axes & 4) / 2);

    /// <summary>Reports what gravity has shown, if anything, once.</summary>
    /// <param name="gyroscopeIsRight">Whether another sensor's turns have confirmed the gyroscope.</param>
    public void Report(bool gyroscopeIsRight)
    {
        if (_suspects is [var (_, wander), ..])
        {
            string[] fixes = [.. _suspects.OrderBy(pair => gyroscopeIsRight && pair.Axes is not (3 or 5 or 6))
                .Select(pair => Fix(pair.Axes))];
            ReportError(
                $"By the gyroscope, gravity turns by {Wording.Degrees(_statedWander)} in 2 s, and by {Wording.Degrees(wander)} "
                + "with an axis negated. Use "
                + $"{fixes[0]}{(IsAmbiguous ? $" (or, as the motion leaves a choice, {string.Join(" or ", fixes[1..])})" : "")}");
        }
    }

    /// <summary>
    /// Reports the signs that another sensor's turns have shown. Gravity tells whether the accelerometer shares them.
    /// </summary>
    public void Report(string evidence, int axes)
    {
        string alone = $"--set {_imu}.gyroscope_axes={Text(axes)}", both = $"--set {_imu}.axes={Text(axes)}";
        ReportError(axes != AllAxes && Wander(AllAxes) < Wander(axes)
            ? $"{evidence} in a mirror. Use {both} (or, if the accelerometer is right, {alone})"
            : $"{evidence} in a mirror. Use {alone} (or, if the accelerometer is mirrored too, {both})");
    }

    private static string Text(int axes) =>
        string.Join(',', "xyz".Select((axis, i) => (axes >> i & 1) == 1 ? $"-{axis}" : $"{axis}"));

    private double Wander(int axes) => GravityWander.Measure(_blocks, Negating(axes)).Unbiased;

    /// <summary>What short stretches say of negating some axes. Those in which gravity holds still say nothing.</summary>
    private Votes Poll(int axes) => _blocks.Chunk(Math.Max(BlocksInStretch, _blocks.Count / MostStretches))
        .Select(stretch => (Stated: GravityWander.Measure(stretch, Matrix3D.Identity).Unbiased,
            Undone: GravityWander.Measure(stretch, Negating(axes)).Unbiased))
        .Where(wander => Math.Max(wander.Stated, wander.Undone) > HarmlessWander)
        .Aggregate(default(Votes), (votes, wander) => votes.With(wander.Stated, wander.Undone));

    private string Fix(int axes) => axes switch
    {
        1 or 2 or 4 => $"--set {_imu}.gyroscope_axes={Text(axes)}",
        AllAxes => $"--set {_imu}.axes=x,-y,z with the minus on the axis that both sensors have reversed",
        _ => $"--set {_imu}.accelerometer_axes={Text(AllAxes - axes)}",
    };

    private void ReportError(string message)
    {
        _suspects = [];
        _log.Add("axes-mirrored", Severity.Error, _imu, message);
    }
}
