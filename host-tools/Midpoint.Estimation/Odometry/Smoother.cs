using Midpoint.Estimation.Window;
using Midpoint.Geometry;

namespace Midpoint.Estimation.Odometry;

/// <summary>
/// Remembers each published estimate until the keyframe before it leaves the window, and then gives it again, refined.
/// A keyframe that was thinned out follows the one before it rigidly. A state between keyframes follows the IMU from the
/// one before, and shares out what that misses the next one by.
/// </summary>
internal sealed class Smoother(SlidingWindow window)
{
    private readonly Queue<Estimate> _pending = [];

    /// <summary>Thinned keyframes, oldest first, each in the frame of the state that was before it in the window.</summary>
    private readonly Queue<BodyState> _thinned = [];

    /// <summary>Raised with the causal estimate and the refined state.</summary>
    public event Action<Estimate, BodyState>? Refined;

    public void Add(in Estimate estimate) => _pending.Enqueue(estimate);

    /// <summary>Called before the state at an index leaves the window.</summary>
    public void Leave(int index)
    {
        if (index == 0)
        {
            Release(0);
        }
        else
        {
            _thinned.Enqueue(window.States[index].Values.Moved(window.States[index - 1].WorldFromBody.Inverse()));
        }
    }

    /// <summary>Gives all that is left.</summary>
    public void ReleaseAll()
    {
        for (int index = 0; index < window.States.Count; index++)
        {
            Release(index);
        }
    }

    /// <summary>Takes the oldest estimate out unrefined, when the window cannot be trusted.</summary>
    public bool TryTake(out Estimate estimate)
    {
        _thinned.Clear();
        return _pending.TryDequeue(out estimate);
    }

    private void Release(int index)
    {
        BodyState from = window.States[index].Values;
        BodyState? next = index + 1 < window.States.Count ? window.States[index + 1].Values : null;
        while (_thinned.TryPeek(out BodyState thinned) && thinned.TimeNs < next?.TimeNs)
        {
            thinned = _thinned.Dequeue().Moved(window.States[index].WorldFromBody);
            Release(from, thinned);
            from = thinned;
        }

        Release(from, next);
    }

    private void Release(in BodyState from, BodyState? next)
    {
        BodyState reached = from;
        (Vector3D Position, Vector3D Attitude)? miss = null;
        while (_pending.TryPeek(out Estimate estimate) && estimate.TimeNs < (next?.TimeNs ?? long.MaxValue))
        {
            _pending.Dequeue();
            BodyState refined = reached = reached.Propagate(window.Inertial, estimate.TimeNs, window.Gravity);
            if (estimate.TimeNs > from.TimeNs && next is { } to)
            {
                var (position, attitude) = miss ??= Miss(from, to);
                double share = (double)(estimate.TimeNs - from.TimeNs) / (to.TimeNs - from.TimeNs);
                Pose pose = reached.WorldFromBody;
                pose = new Pose(Rotation.Exp(attitude * share) * pose.Rotation, pose.Position + position * share);
                refined = reached with { WorldFromBody = pose };
            }

            Refined?.Invoke(estimate, refined);
        }
    }

    private (Vector3D Position, Vector3D Attitude) Miss(in BodyState from, in BodyState to)
    {
        Pose reached = from.Propagate(window.Inertial, to.TimeNs, window.Gravity).WorldFromBody;
        return (to.WorldFromBody.Position - reached.Position, (to.WorldFromBody.Rotation * reached.Rotation.Inverse()).Log());
    }
}
