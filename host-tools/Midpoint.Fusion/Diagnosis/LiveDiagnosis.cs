using Midpoint.Estimation;
using Midpoint.Geometry;
using Midpoint.Recordings;
using Midpoint.Sensors;

namespace Midpoint.Fusion.Diagnosis;

/// <summary>
/// Keeps the first seconds of a live run and, if they fit badly, seeks the cause on another thread. Only the calibration is in
/// question, since no setting changes what a live sensor sends.
/// </summary>
internal sealed class LiveDiagnosis(Rig rig, EstimatorOptions options, RunWatch watch)
{
    private const long StretchNs = 8 * Nanoseconds.PerSecond;

    private List<Measurement>? _kept = [];
    private Task<IReadOnlyList<Finding>>? _search;

    /// <summary>Takes a measurement, with tracks in place of images, that the watch has seen.</summary>
    public void Add(Measurement measurement)
    {
        if (_kept is not { } kept)
        {
            return;
        }

        kept.Add(Stretch.Keep(measurement));
        if (measurement.TimeNs - kept[0].TimeNs > Contest.LeastStretches * StretchNs)
        {
            _kept = null;
            _search = watch.IsSuspect ? Task.Factory.StartNew(() => Search(kept), TaskCreationOptions.LongRunning) : null;
        }
    }

    /// <summary>What has been found, once. Empty until the search has ended, unless it is waited for.</summary>
    public IReadOnlyList<Finding> Take(bool waits)
    {
        if (_search is not { } search || !(waits || search.IsCompleted))
        {
            return [];
        }

        _search = null;
        return search.GetAwaiter().GetResult();
    }

    private IReadOnlyList<Finding> Search(List<Measurement> kept)
    {
        long firstNs = kept[0].TimeNs;
        var diagnostician =
            new Diagnostician(Amendment.Of(rig), options, amendment => Explanations.OfCalibration(amendment.Rig), firstNs);
        return diagnostician.Explain([.. Enumerable.Range(0, Contest.LeastStretches).Select(index =>
            diagnostician.Try(new Stretch(firstNs + index * StretchNs, firstNs + (index + 1) * StretchNs, kept)))]);
    }
}
