using System.Runtime.InteropServices;
using Midpoint.Estimation.Window;
using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Optimization;

namespace Midpoint.Estimation;

/// <summary>
/// The states being estimated, oldest first, joined by IMU factors, and the problem that holds them: a fixed-lag smoother, as in
/// Qin, Li and Shen, "VINS-Mono", 2018, section VI.
/// </summary>
public sealed class SlidingWindow
{
    /// <summary>A delta whose bias is this far off, in radians over its length, is integrated again.</summary>
    private const double StaleAngle = 2e-3;

    private readonly List<WindowState> _states = [];
    private readonly Stack<WindowState> _spare = [];
    private readonly List<ParameterBlock> _leaving = [];
    private readonly SymmetryTransport _transport;
    private readonly int _cameras;

    internal SlidingWindow(InertialHistory inertial, ImuNoise noise, int cameras, double gravity, bool numericJacobians = false)
    {
        (Inertial, Noise, _cameras) = (inertial, noise, cameras);
        _transport = new SymmetryTransport(this, hasFreeScale: cameras == 1);
        Gravity = Vector3D.UnitZ * gravity;
        Problem = new Problem { UseNumericJacobians = numericJacobians };
    }

    /// <summary>The states, oldest first.</summary>
    public IReadOnlyList<WindowState> States => _states;

    /// <summary>The state of the frame being solved.</summary>
    public WindowState Newest => _states[^1];

    /// <summary>What an accelerometer at rest reads, in the world: it points up.</summary>
    public Vector3D Gravity { get; }

    internal Problem Problem { get; }

    internal InertialHistory Inertial { get; }

    /// <summary>The block of the IMU's gains, where they are estimated.</summary>
    internal ParameterBlock? Gains { get; init; }

    /// <summary>The noise with which new IMU factors are weighted.</summary>
    internal ImuNoise Noise { get; set; }

    /// <summary>
    /// Slack between the IMU's positions and the camera's, in metres per √metre travelled. Uneven stamps and errors that all
    /// tracks share move a whole view; without this they would be put down to the accelerometer, at the cost of the scale.
    /// </summary>
    internal double Slip { get; set; }

    /// <summary>The index of the oldest state that still has its velocity and biases.</summary>
    internal int FirstInertial => _states.FindIndex(static state => state.HasMotion);

    /// <summary>
    /// Adds a factor on the states' blocks, and on any blocks of your own. If it touches the newest state, that becomes
    /// a keyframe. When a block of it leaves the window, what it knew stays in the prior.
    /// </summary>
    public void Add(Factor factor)
    {
        for (int i = 0; i < factor.Blocks.Count; i++)
        {
            ParameterBlock block = factor.Blocks[i];
            Newest.IsKeyframe |= block == Newest.PoseBlock || block == Newest.MotionBlock;
            foreach (WindowState state in _states)
            {
                if (block == state.MotionBlock && !state.HasMotion)
                {
                    throw new InvalidOperationException("That state's velocity and biases have left the window: see HasMotion.");
                }
            }
        }

        Problem.Add(factor);
    }

    /// <summary>Takes a factor out again, unless it has already gone into the prior.</summary>
    public void Remove(Factor factor) => Problem.Remove(factor);

    /// <summary>Empties the window, and starts it with one keyframe about which nothing is known.</summary>
    internal WindowState Begin(in BodyState first)
    {
        Problem.Clear();
        _states.ForEach(_spare.Push);
        _states.Clear();
        WindowState state = Take(first);
        state.IsKeyframe = true;
        return state;
    }

    /// <summary>
    /// See <see cref="SymmetryTransport"/>. It is done at each slide, and is needed sooner only after a large step.
    /// </summary>
    internal void RenewFirstEstimates() => Problem.RenewFirstEstimates(_transport);

    /// <summary>Adds a state at a later time, where the IMU says that the body will be.</summary>
    internal WindowState Append(long timeNs)
    {
        WindowState previous = Newest, state = Take(previous.Values with { TimeNs = timeNs });
        ImuFactor factor = state.Incoming ??= new ImuFactor(previous, state, Gravity, Gains);
        factor.Join(previous, state);
        factor.Integrate(Inertial, Noise, Slip);
        state.Values = previous.Values.Propagate(factor.Delta.Motion, timeNs, Gravity);
        Problem.Add(factor);
        return state;
    }

    /// <summary>
    /// Drops a state that is no keyframe. The next <see cref="Append"/> integrates across it, so its IMU data stays.
    /// </summary>
    internal void RemoveNewest()
    {
        Problem.Remove(Newest.PoseBlock, Newest.MotionBlock);
        _spare.Push(Newest);
        _states.RemoveAt(_states.Count - 1);
    }

    /// <summary>Integrates again the IMU factors whose bias has moved beyond first order, or else all of them.</summary>
    internal void Reintegrate(bool all)
    {
        for (int i = FirstInertial + 1; i < _states.Count; i++)
        {
            ImuFactor factor = _states[i].Incoming!;
            if (all || factor.Staleness > StaleAngle)
            {
                factor.Integrate(Inertial, Noise, Slip);
            }
        }
    }

    /// <summary>
    /// Marginalises the state at an index, the velocities and biases before index <paramref name="firstInertial"/>, and a
    /// term.
    /// </summary>
    internal void Slide(int index, int firstInertial, ReducedTerm? term)
    {
        RenewFirstEstimates();
        _leaving.Clear();
        for (int i = FirstInertial; i < Math.Max(firstInertial, index + 1); i++)
        {
            _leaving.Add(_states[i].MotionBlock);
            _states[i].HasMotion = false;
        }

        _leaving.Add(_states[index].PoseBlock);
        Problem.Marginalize(CollectionsMarshal.AsSpan(_leaving), term);
        _spare.Push(_states[index]);
        _states.RemoveAt(index);
    }

    /// <summary>The covariance of a state's pose after a solve, with the attitude's error turned into the world frame.</summary>
    internal PoseCovariance CovarianceOf(WindowState state)
    {
        Span<double> joint = stackalloc double[WindowState.PoseSize * WindowState.PoseSize];
        Problem.Posterior.Covariance([state.PoseBlock], joint);
        Matrix3D turn = PoseManifold.Read(state.PoseBlock.LinearizationPoint).Rotation.ToMatrix(), back = turn.Transposed();
        return new PoseCovariance(
            Covariances.Block(joint, 0, 0),
            turn * Covariances.Block(joint, WindowState.Attitude, WindowState.Attitude) * back,
            Covariances.Block(joint, 0, WindowState.Attitude) * back);
    }

    private WindowState Take(in BodyState values)
    {
        WindowState state = _spare.TryPop(out WindowState? spare) ? spare : new WindowState(_cameras);
        (state.Values, state.HasMotion, state.IsKeyframe) = (values, true, false);
        state.Serial = _states.Count == 0 ? 0 : Newest.Serial + 1;
        _states.Add(state);

        // A chain is factored before what ties it all together. Without a camera that is the states, before the sensors'
        // calibration. With one it is velocities and biases, before the poses, for as long as every state has them.
        (state.PoseBlock.ComesFirst, state.MotionBlock.ComesFirst) = (_cameras == 0, FirstInertial == 0);
        Problem.Add(state.PoseBlock);
        Problem.Add(state.MotionBlock);
        return state;
    }
}
