namespace Midpoint.Estimation;

/// <summary>How well the window fits the IMU and the cameras. <see cref="AidingResidual"/> tells of the other sensors.</summary>
/// <param name="GyroscopeNoiseScale">Its noise as learnt, over what the stated figure and the vibration suggest.</param>
/// <param name="AccelerometerNoiseScale">Likewise. Both are below about 10 on a sound rig.</param>
/// <param name="PixelNoise">The white noise of a track as learnt, in pixels.</param>
/// <param name="PixelDrift">The drift of a track as learnt, in pixels.</param>
/// <param name="Landmarks">How many landmarks the newest state sees.</param>
/// <param name="Inliers">How many of them are where the window expects them.</param>
public readonly record struct WindowFit(
    double GyroscopeNoiseScale, double AccelerometerNoiseScale, double PixelNoise, double PixelDrift, int Landmarks, int Inliers);
