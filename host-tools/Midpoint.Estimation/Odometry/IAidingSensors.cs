using Midpoint.Sensors;

namespace Midpoint.Estimation;

/// <summary>What the window asks of the sensors other than the IMU and the cameras.</summary>
internal interface IAidingSensors
{
    /// <summary>Why <see cref="TryStart"/> last failed, as measured against needed.</summary>
    string Lack { get; }

    /// <summary>Whether a measurement has been accepted lately, so that the window is not coasting.</summary>
    bool IsHolding { get; }

    /// <summary>Takes a measurement. It may be ahead of the window's newest state, or a little behind it.</summary>
    void Add(AidingMeasurement measurement);

    /// <summary>
    /// Asked at every frame or tick while there is no window. The start may lie a few seconds before
    /// <paramref name="nowNs"/>: the window then catches up without publishing.
    /// </summary>
    bool TryStart(long nowNs, out StartState start);

    /// <summary>The window's problem is new and empty of aiding factors, whoever started it.</summary>
    void Begin();

    /// <summary>
    /// Adds factors for the measurements up to the newest state, and may make that a keyframe. Factors on a newest state
    /// that is no keyframe go with it. All others are marginalised with their blocks.
    /// </summary>
    void BeforeSolve();

    /// <summary>Called while the posterior is at hand. It returns the estimate in the frame in which it is published.</summary>
    Estimate AfterSolve(in Estimate estimate);

    /// <summary>Carries a smoothed or propagated state from the window's frame into the published one.</summary>
    BodyState Publish(in BodyState state);
}
