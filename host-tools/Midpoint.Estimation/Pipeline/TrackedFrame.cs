using Midpoint.Sensors;

namespace Midpoint.Estimation.Pipeline;

/// <summary>A frame whose tracks are about to be handed on.</summary>
/// <param name="CameraTimeNs">The stamp of the first camera's image, and of the tracks.</param>
/// <param name="Content">That image as it came.</param>
/// <param name="Image">Its pixels. The memory is reused: copy what you keep.</param>
/// <param name="Decoding">How long all cameras' images took to read and decode.</param>
/// <param name="Tracking">How long they took to track.</param>
public readonly record struct TrackedFrame(
    long CameraTimeNs, ImageContent Content, GrayImage Image, TimeSpan Decoding, TimeSpan Tracking);
