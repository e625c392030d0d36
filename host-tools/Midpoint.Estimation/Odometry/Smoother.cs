using Midpoint.Geometry;

namespace Midpoint.Estimation;

/// <summary>
/// Remembers each published estimate until its keyframe leaves the window, and then gives it again, refined. A state
/// between keyframes follows the IMU from the one before, and shares out what that misses the next one by.
/// </summary>
internal sealed class Smoother(SlidingWindow window)
{
    private readonly Queue<Estimate> _pending = [];

    /// <summary>Raised with the causal estimate and the refined state.</summary>
    public event Action<Estimate, BodyState>? Refined;

    public void Add(in Estimate estimate) => _pending.Enqueue(estimate);

    /// <summary>Gives the estimates from before the state at an index; all of them if it is past the end.</summary>
    public void Release(int end)
    {
        IReadOnlyList<WindowState> states = window.States;
        for (int i = 0; i < Math.Min(end, states.Count); i++)
        {
            BodyState from = states[i].Values, reached = from;
            long untilNs = i + 1 < states.Count ? states[i + 1].TimeNs : long.MaxValue;
            (Vector3D Position, Vector3D Attitude)? miss = null;
            while (_pending.TryPeek(out Estimate estimate) && estimate.TimeNs < untilNs)
            {
                _pending.Dequeue();
                BodyState refined = reached = reached.Propagate(window.Inertial, estimate.TimeNs, window.Gravity);
                if (estimate.TimeNs > from.TimeNs && i + 1 < states.Count)
                {
                    var (position, attitude) = miss ??= Miss(from, states[i + 1]);
                    double share = (double)(estimate.TimeNs - from.TimeNs) / (untilNs - from.TimeNs);
                    Pose pose = reached.WorldFromBody;
                    refined = reached with { WorldFromBody = new Pose(Rotation.Exp(attitude * share) * pose.Rotation, pose.Position + position * share) };
                }

                Refined?.Invoke(estimate, refined);
            }
        }
    }

    /// <summary>Takes the oldest estimate out unrefined, when the window cannot be trusted.</summary>
    public bool TryTake(out Estimate estimate) => _pending.TryDequeue(out estimate);

    private (Vector3D Position, Vector3D Attitude) Miss(in BodyState from, WindowState next)
    {
        Pose reached = from.Propagate(window.Inertial, next.TimeNs, window.Gravity).WorldFromBody;
        return (next.WorldFromBody.Position - reached.Position, (next.WorldFromBody.Rotation * reached.Rotation.Inverse()).Log());
    }
}
