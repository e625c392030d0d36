namespace Midpoint.Estimation.Odometry;

/// <summary>How many keyframes the window holds, and how many of the newest keep their velocity and biases.</summary>
internal readonly record struct WindowShape(int Keyframes, int InertialKeyframes);
