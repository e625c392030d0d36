using Midpoint.Geometry.Inertial;
using Midpoint.Sensors;

namespace Midpoint.Link.Tests;

public sealed class LiveMergerTests
{
    private const long Ms = 1_000_000;

    private readonly LiveMerger _merger;
    private readonly LiveMerger.Source _camera;
    private long _nowMs;

    public LiveMergerTests()
    {
        _merger = new(TimeSpan.FromMilliseconds(250), () => _nowMs * Ms);
        _camera = _merger.AddSource(timeOffset: 0);
        AddDelta(0);
        Assert.Equal("d0", Take());
    }

    [Fact]
    public void Frames_wait_for_the_delta_that_covers_them_which_comes_first_at_equal_stamps()
    {
        AddFrame(50);
        AddFrame(100);
        Assert.Equal("", Take());
        AddDelta(100);
        Assert.Equal("f50 d100", Take());
        AddFrame(160);
        AddDelta(200);
        Assert.Equal("f100 f160 d200", Take());
    }

    [Fact]
    public void An_overdue_frame_is_waited_for_briefly_and_dropped_after_that()
    {
        AddFrame(30);
        AddDelta(100);
        Assert.Equal("", Take());
        AddFrame(80);
        Assert.Equal("f30 f80 d100", Take());

        AddDelta(200);
        Assert.Equal("", Take());
        _nowMs = 400;
        Assert.Equal("d200", Take());
        AddFrame(130);
        AddDelta(300);
        _nowMs = 500;
        Assert.Equal(("d300", 1), (Take(), _merger.Late));
    }

    [Fact]
    public void Under_overload_frames_are_dropped_and_counted_but_no_delta_is()
    {
        for (int ms = 100; ms <= 20_000; ms += 100)
        {
            AddFrame(ms - 30);
            AddDelta(ms);
        }

        string[] taken = Take().Split(' ');
        int frames = taken.Count(name => name[0] == 'f');
        Assert.Equal(200, taken.Length - frames);
        Assert.InRange(frames, 1, 7);
        Assert.Equal(200 - frames, _merger.Shed);
    }

    private void AddDelta(long endMs)
    {
        _nowMs = Math.Max(_nowMs, endMs);
        _merger.Add(new(new KnotDelta((endMs - 100) * Ms, [new Knot(endMs * Ms, ImuMotion.Identity)], default)));
    }

    private void AddFrame(long timeMs)
    {
        _nowMs = Math.Max(_nowMs, timeMs);
        _camera.Add(new ImageMeasurement(timeMs * Ms, 0, new ImageFile("")), (timeMs + 45) * Ms);
    }

    private string Take()
    {
        List<string> taken = [];
        while (_merger.Take(TimeSpan.Zero) is { Measurement: var next })
        {
            taken.Add($"{(next is DeltaMeasurement ? 'd' : 'f')}{next.TimeNs / Ms}");
        }

        return string.Join(' ', taken);
    }
}
