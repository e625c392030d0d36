namespace Midpoint.Simulation;

/// <summary>The truth behind one frame of the camera, or of the stereo pair.</summary>
/// <param name="StampNs">The stamp that its measurements carry.</param>
/// <param name="ExposedNs">When its middle row was exposed, on the IMU's clock. For a repeat, that of its original.</param>
/// <param name="IsRepeat">Whether it shows the frame before it once more.</param>
/// <param name="Brightness">The factor by which its exposure scales the scene's grey levels.</param>
public readonly record struct TrueFrame(long StampNs, long ExposedNs, bool IsRepeat, double Brightness);
