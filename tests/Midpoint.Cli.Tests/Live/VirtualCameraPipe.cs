using Midpoint.Cli.Boards;
using Midpoint.Recordings;
using Midpoint.Sensors;
using Midpoint.Simulation;

namespace Midpoint.Cli.Tests;

/// <summary>A recording's images as a Y4M stream, in which each can be read one to four milliseconds after its time.</summary>
internal sealed class VirtualCameraPipe : MemoryStream
{
    private const int Rank = 1, LeastDelayNs = 1_000_000, LongestDelayNs = 4_000_000;

    private readonly Dictionary<long, long> _arrivalsNsByPosition = [];
    private readonly VirtualClock _clock;

    public VirtualCameraPipe(Recording scene, double clockError, VirtualClock clock, PlayingClock playing)
    {
        _clock = clock;
        var delays = new Random(2);
        IEnumerable<ImageMeasurement> Images()
        {
            foreach (ImageMeasurement image in scene.Read().OfType<ImageMeasurement>())
            {
                _arrivalsNsByPosition[Position] = playing.HostAt(image.TimeNs) + delays.Next(LeastDelayNs, LongestDelayNs);
                yield return image;
            }
        }

        CameraCalibration camera = scene.Rig.Cameras[0];
        new VirtualCamera(Images(), camera.Intrinsics, camera.RateHz!.Value / (1 + clockError))
            .Play(this, clock: () => scene.EndNs + VirtualBoardLink.LeadNs, speed: 1, CancellationToken.None);
        Position = 0;
    }

    public override bool CanSeek => false;

    /// <summary>The line that opens a frame is read byte by byte, so this is where its reader waits.</summary>
    public override int ReadByte()
    {
        bool isOpen = !_arrivalsNsByPosition.TryGetValue(Position, out long arrivalNs) || _clock.SleepUntil(arrivalNs, Rank);
        return isOpen ? base.ReadByte() : -1;
    }
}
