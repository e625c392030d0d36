using Midpoint.Sensors;

namespace Midpoint.Link;

/// <summary>
/// A sensor beside the board, whose readings are stamped by <see cref="LiveMerger.Source.NowNs"/> as they arrive. A camera
/// rents its pixels from <see cref="System.Buffers.ArrayPool{T}.Shared"/>. Their last user may return them, which spares the
/// process a full garbage collection every few seconds.
/// </summary>
public interface ILiveSensor
{
    /// <summary>Delivers readings until their stream ends or it is cancelled. It blocks: give it a thread.</summary>
    /// <exception cref="InputException">The sensor gives something that cannot be used.</exception>
    void Capture(LiveMerger.Source into, Action<Finding> report, CancellationToken cancellation);
}
