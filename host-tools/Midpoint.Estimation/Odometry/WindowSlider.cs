using Midpoint.Estimation.Visual;
using Midpoint.Estimation.Window;

namespace Midpoint.Estimation.Odometry;

/// <summary>
/// After a keyframe, learns the noise from the oldest states and marginalises them into the prior. Nothing goes until the window
/// is full, so the first seconds are solved again and again before their linearisation is frozen.
/// </summary>
/// <param name="map">Null without a camera.</param>
internal sealed class WindowSlider(
    SlidingWindow window, LandmarkMap? map, ImuNoiseLearner noise, Smoother smoother, WindowShape shape)
{
    /// <summary>Of the keyframes older than the newest seven tenths of the window, one in this many is kept.</summary>
    private const int Stride = 5, DenseTenths = 7;

    /// <summary>The most states that lose their velocity and biases in one slide, which bounds its cost.</summary>
    private const int MostMotionsLeaving = 3;

    /// <summary>While the window fills, noise is learnt from factors this many keyframes old.</summary>
    private const int LearningLag = 6;

    private long _learntNs;

    /// <summary>Whether the window has put nothing into its prior yet.</summary>
    public bool IsFilling => window.FirstInertial == 0 && window.States.Count <= shape.Keyframes;

    public void Begin() => _learntNs = window.States[0].TimeNs;

    public void Slide()
    {
        if (!window.Newest.IsKeyframe)
        {
            return;
        }

        int count = window.States.Count, leaving = Math.Max(count - shape.Keyframes, 0);
        int firstInertial =
            map is null ? leaving : Math.Min(count - shape.InertialKeyframes, window.FirstInertial + MostMotionsLeaving);
        LearnNoise(leaving > 0 ? Math.Max(firstInertial, leaving) : count - Math.Max(shape.InertialKeyframes, LearningLag));
        if (leaving == 0)
        {
            map?.LearnNoise();
        }

        for (; leaving > 0; leaving--, firstInertial--)
        {
            int index = map is null ? 0 : Leaving(firstInertial);
            smoother.Leave(index);
            if (map is null)
            {
                window.Slide(index, firstInertial, null);
            }
            else
            {
                map.Slide(index, firstInertial);
            }
        }
    }

    /// <summary>
    /// The index of the keyframe to marginalise: one that thins the older part of the window, or else the oldest.
    /// So the window spans about twice as many keyframes as it holds, and long tracks stay whole for longer.
    /// </summary>
    private int Leaving(int firstInertial)
    {
        int index = window.States.Count - 1 - shape.Keyframes * DenseTenths / 10;
        bool thins = index > 0 && index < firstInertial && window.States[index].Serial - window.States[index - 1].Serial < Stride;
        return thins ? index : 0;
    }

    /// <summary>Learns, once each, from the IMU factors that lead up to the state at an index.</summary>
    private void LearnNoise(int last)
    {
        for (int i = window.FirstInertial + 1; i <= last; i++)
        {
            if (window.States[i].TimeNs > _learntNs)
            {
                _learntNs = window.States[i].TimeNs;
                noise.Learn(window.States[i].Incoming!, window.Problem.Posterior);
            }
        }

        window.Noise = noise.Noise;
    }
}
