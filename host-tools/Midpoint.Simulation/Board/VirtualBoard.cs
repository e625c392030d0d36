using Midpoint.Deltas;
using Midpoint.Geometry.Inertial;
using Midpoint.Link;
using Midpoint.Sensors;
using Midpoint.Simulation.Board;

namespace Midpoint.Simulation;

/// <summary>The real firmware over a register-level model of a chip, which is moved by recorded or simulated samples.</summary>
public static class VirtualBoard
{
    /// <summary>Waits for a host, then plays the samples to it as a board would, until they end or it is cancelled.</summary>
    /// <param name="speed">Seconds of data for each second of the wall clock.</param>
    /// <param name="started">Is given the clock of the data when playing starts, for other sensors to keep in step with.</param>
    /// <exception cref="InputException">There is no sample.</exception>
    public static void Serve(
        IEnumerable<ImuSample> samples, Transport transport, VirtualBoardOptions options, double speed, Action<Func<long>>? started,
        CancellationToken cancellation)
    {
        using IEnumerator<ImuSample> source = samples.GetEnumerator();
        if (!source.MoveNext())
        {
            throw new InputException("There is no IMU sample to play. Name a recording that has imu0/data.csv.");
        }

        do
        {
            transport.Wait(50);
        }
        while (!transport.HasPeer && !cancellation.IsCancellationRequested);

        var signal = new RecordedSignal(source.Current, () => source.MoveNext() ? source.Current : null, new InertialHistory());
        var wire = new PacedWire(transport, signal.StartNs - VirtualHardware.LeadNs, speed);
        started?.Invoke(() => wire.DueNs);
        var board = new VirtualHardware(signal.Mean, signal.StartNs, options, new SettingsMessage(), wire, Random.Shared.Next());
        while (!signal.EndsBefore(board.NowNs - VirtualHardware.LeadNs / 2) && !cancellation.IsCancellationRequested)
        {
            board.Step();
        }
    }

    /// <summary>
    /// Replaces a stream's IMU samples by the deltas that a board makes of them: through the chip's registers, the driver,
    /// the preintegrator, the wire and the decoder, and cut on the board's own schedule. All else passes through, and the
    /// result is in order of time and the same on every run.
    /// </summary>
    public static IEnumerable<Measurement> ViaDevice(
        IEnumerable<Measurement> source, ImuCalibration imu, VirtualBoardOptions? options = null) =>
        new DeviceDetour(imu, options ?? new VirtualBoardOptions()).Run(source);
}
