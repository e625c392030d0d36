using System.Runtime.InteropServices;
using Midpoint.Geometry;
using Midpoint.Optimization;

namespace Midpoint.Estimation.Window;

/// <summary>
/// Carries the prior from the states' first estimates to their present values so that a shift, a turn or (for one camera)
/// a change of scale of the whole window here is the same shift, turn or change of scale there. First estimates that are
/// never renewed keep those unobservable too, but their Jacobians go wrong once a correction moves the window far.
/// First-estimate Jacobians (FEJ) are from Huang, Mourikis and Roumeliotis, "A First-Estimates Jacobian EKF for Improving SLAM
/// Consistency", 2008. Their renewal is our own, and is derived in docs/estimator.md.
/// </summary>
internal sealed class SymmetryTransport(SlidingWindow window, bool hasFreeScale) : IPriorTransport
{
    /// <summary>A window that spans less than this, in metres, has no scale to speak of.</summary>
    public const double LeastTravel = 0.04;

    private readonly List<Part> _parts = [];

    /// <summary>The first column after those of all states.</summary>
    private int _end;

    public void Begin(ReadOnlySpan<ParameterBlock> blocks)
    {
        _parts.Clear();
        _end = 0;
        Vector3D sum = default;
        for (int i = 0; i < window.States.Count; i++)
        {
            WindowState state = window.States[i];
            int pose = ColumnOf(state.PoseBlock, blocks);
            if (pose >= 0)
            {
                Pose first = PoseManifold.Read(state.PoseBlock.LinearizationPoint), now = state.WorldFromBody;
                _parts.Add(new Part(pose, ColumnOf(state.MotionBlock, blocks), first.Rotation.ToMatrix(), now.Rotation.ToMatrix(),
                    first.Position - now.Position, Vector3D.Read(state.MotionBlock.LinearizationPoint) - state.Velocity,
                    now.Position));
                sum += now.Position;
                int motionEnd = _parts[^1].Motion < 0 ? 0 : _parts[^1].Motion + WindowState.MotionSize;
                _end = Math.Max(_end, Math.Max(pose + WindowState.PoseSize, motionEnd));
            }
        }

        // A step's change of scale is read off the positions about their mean.
        Span<Part> parts = CollectionsMarshal.AsSpan(_parts);
        double spread = parts.Length * LeastTravel * LeastTravel;
        foreach (ref Part part in parts)
        {
            part.ScaleByPosition -= sum / parts.Length;
            spread += part.ScaleByPosition.SquaredLength;
        }

        foreach (ref Part part in parts)
        {
            part.ScaleByPosition *= hasFreeScale ? 1 / spread : 0;
        }
    }

    public void Apply(Span<double> row)
    {
        // The prior's last rows speak of the calibration alone.
        if (!row[.._end].ContainsAnyExcept(0))
        {
            return;
        }

        Span<Part> parts = CollectionsMarshal.AsSpan(_parts);
        double byScale = 0;
        foreach (ref Part part in parts)
        {
            Vector3D byPosition = Vector3D.Read(row[part.Pose..]);
            Vector3D byTurn = part.First * Vector3D.Read(row[(part.Pose + WindowState.Attitude)..])
                + part.PositionOffset.Cross(byPosition);
            byScale += byPosition.Dot(part.PositionOffset);
            if (part.Motion >= 0)
            {
                Vector3D byVelocity = Vector3D.Read(row[part.Motion..]);
                Vector3D byBias = Vector3D.Read(row[(part.Motion + WindowState.AccelerometerBias)..]);

                // Without turns, a tilt and the accelerometer's bias cannot be told apart either.
                byTurn += part.VelocityOffset.Cross(byVelocity) + window.Gravity.Cross(part.First * byBias - part.Now * byBias);
                byScale += byVelocity.Dot(part.VelocityOffset);
            }

            part.Now.TransposeTimes(byTurn).Write(row[(part.Pose + WindowState.Attitude)..]);
        }

        foreach (ref Part part in parts)
        {
            (Vector3D.Read(row[part.Pose..]) + part.ScaleByPosition * byScale).Write(row[part.Pose..]);
        }
    }

    private static int ColumnOf(ParameterBlock wanted, ReadOnlySpan<ParameterBlock> blocks)
    {
        int column = 0;
        foreach (ParameterBlock block in blocks)
        {
            if (block == wanted)
            {
                return column;
            }

            column += block.Manifold.TangentSize;
        }

        return -1;
    }

    /// <summary>One state: its columns in the prior, its attitudes, and its first estimates less its present values.</summary>
    private record struct Part(
        int Pose, int Motion, Matrix3D First, Matrix3D Now, Vector3D PositionOffset, Vector3D VelocityOffset,
        Vector3D ScaleByPosition);
}
