using Midpoint.Recordings.Evaluation;
using static Midpoint.Cli.Tests.Runs;

namespace Midpoint.Cli.Tests;

public sealed class RealFlightTests : IDisposable
{
    private readonly ScratchFolder _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [RecordingFact]
    public void Euroc_is_followed_from_its_images_with_samples_and_with_deltas_alike()
    {
        string recording = Repository.Recording("euroc-mh05");
        TrajectoryScore direct = Score(recording, Run(recording, _scratch["direct"]));
        TrajectoryScore viaDevice = Score(recording, Run(recording, _scratch["device"], "--via-device"));

        Assert.All([direct, viaDevice], score => Assert.InRange(score.Ate, 0, 0.18));
        Assert.All([direct, viaDevice], score => Assert.InRange(score.Coverage, 0.85, 1));
        Assert.InRange(viaDevice.Ate / direct.Ate, 0, 1.15);
    }

    [RecordingTheory]
    [InlineData("tracks-v102")]
    [InlineData("tracks-mh05")]
    [InlineData("tracks-v201")]
    public void Flights_with_tracks_run_without_a_reset(string name)
    {
        string recording = Repository.Recording(name), output = Run(recording, _scratch["out"]);

        Assert.InRange(Score(recording, output).Ate, 0, 0.16);
        Assert.Equal(0, Summary(output).GetProperty("resets").GetInt32());
    }
}
