using Midpoint.Estimation.Initialization;
using Midpoint.Estimation.Intake;
using Midpoint.Estimation.Window;

namespace Midpoint.Estimation.Odometry;

/// <summary>Gives out each state twice, as first known and as last refined, and bridges the time between two windows.</summary>
internal sealed class Publisher(Smoother smoother, GapFiller gaps, WorldFrame world)
{
    public event Action<Estimate>? Estimated, Smoothed;

    /// <summary>The last estimate that was published.</summary>
    public Estimate Latest { get; private set; }

    /// <summary>The last estimate that a sensor held, from which a new window carries on.</summary>
    public Estimate? LastGood { get; private set; }

    /// <param name="solved">The window's own estimate.</param>
    /// <param name="qualified">The same, with the doubts of the aiding stage added.</param>
    public void Publish(in Estimate solved, in Estimate qualified, Frame? frame)
    {
        LastGood = solved.Health is Health.Tracking or Health.Initialising || LastGood is null ? solved : LastGood;
        Latest = qualified;
        smoother.Add(qualified);
        Estimated?.Invoke(qualified);
        Remember(frame, solved);
    }

    /// <summary>While there is no window: carries on from the last good estimate, if there was one.</summary>
    public void Bridge(long timeNs, Frame? frame)
    {
        if (LastGood is { } last)
        {
            Latest = gaps.At(timeNs, last);
            Remember(frame, Latest);
            Estimated?.Invoke(Latest);
            Smoothed?.Invoke(Latest);
        }
    }

    /// <summary>The window ends. Its states are given as it has refined them, or as they first were if it is not trusted.</summary>
    public void EndWindow(bool isTrusted)
    {
        if (isTrusted)
        {
            smoother.ReleaseAll();
        }

        while (smoother.TryTake(out Estimate estimate))
        {
            Smoothed?.Invoke(estimate);
        }
    }

    public void PublishRefined(Estimate causal, BodyState refined) => Smoothed?.Invoke(refined.Into(causal));

    private void Remember(Frame? frame, in Estimate estimate)
    {
        if (frame is not null)
        {
            world.Remember(frame, estimate);
        }
    }
}
