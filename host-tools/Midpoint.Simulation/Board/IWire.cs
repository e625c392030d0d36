namespace Midpoint.Simulation.Board;

/// <summary>
/// The host's side of a virtual board's link. It is told the simulated time, and may hold the board to the real one.
/// </summary>
internal interface IWire
{
    bool Send(byte[] buffer, int count, long nowNs);

    int Receive(byte[] buffer, long nowNs);

    /// <summary>Gives the time at which the wait ended.</summary>
    long Wait(long nowNs, long untilNs);
}
