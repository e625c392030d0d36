using System.Runtime.InteropServices;
using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Sensors;
using Midpoint.Vision;

namespace Midpoint.Estimation;

/// <summary>
/// Compares the camera's turns with the gyroscope's until they confirm the time offset and the camera's rotation. It
/// corrects errors that are too large for the window to refine away, and gives the gyroscope's bias for a start in motion.
/// </summary>
internal sealed class MountingMonitor
{
    /// <summary>How far the time offset is searched on either side of the stated one, in seconds.</summary>
    public const double SearchRange = 0.5;

    /// <summary>How much of the IMU's past the comparison needs.</summary>
    public const long MemoryNs = 8 * Nanoseconds.PerSecond;

    private const long TurnNs = 190_000_000, SpacingNs = 95_000_000;

    /// <summary>Offsets that differ by less than this, in seconds, are left to the window.</summary>
    private const double Close = 0.015;

    private const int MostTurns = 40, LeastTurns = 6;

    private readonly CameraRig _rig;
    private readonly EstimatorOptions _options;
    private readonly RelativeRotation _relative = new();
    private readonly GyroscopeAlignment _alignment;
    private readonly List<CameraTurn> _turns = [];
    private readonly List<BearingPair> _pairs = [];
    private long _nextTurnNs = long.MinValue, _nextSearchNs = long.MinValue, _patienceNs = SpacingNs;
    private int _stillTurns;
    private double? _candidate;

    public MountingMonitor(InertialHistory inertial, CameraRig rig, EstimatorOptions options)
    {
        (_rig, _options, HasRotation) = (rig, options, options.Extrinsic != ExtrinsicMode.Find);
        _alignment = new GyroscopeAlignment((fromNs, toNs) => inertial.IntegrateMean(fromNs, toNs, default).Rotation.Log());
    }

    public bool IsConfirmed { get; private set; }

    /// <summary>False while the camera's rotation is still to be found.</summary>
    public bool HasRotation { get; private set; }

    /// <summary>The fit at the present calibration; null while the turns are too few.</summary>
    public GyroscopeFit? Fit { get; private set; }

    /// <summary>Whether the camera and the gyroscope differ by more than the two-view estimates can explain.</summary>
    public bool Disagrees =>
        _candidate is not null || (Fit is { } fit && fit.Misfit > 2 * NoiseFloor && fit.Misfit > 0.3 * fit.Spread.X);

    /// <summary>The misfit, in rad/s, of an error of a pixel over one turn.</summary>
    private double NoiseFloor => _rig.PixelAngle / Nanoseconds.ToSeconds(TurnNs);

    private ReadOnlySpan<CameraTurn> Turns => CollectionsMarshal.AsSpan(_turns);

    /// <summary>Takes in the last of the frames, and returns whether that has corrected the calibration.</summary>
    /// <param name="finding">What was wrong with the rotation. The offset is reported once it has been refined.</param>
    public bool Update(IReadOnlyList<Frame> frames, out Finding? finding)
    {
        finding = null;
        long nowNs = frames[^1].CameraTimeNs;
        if (nowNs < _nextTurnNs || !AddTurn(frames) || _turns.Count < 3)
        {
            return false;
        }

        Rotation rotation = _rig.BodyFromFirst.Rotation;
        GyroscopeFit fit = (Fit = _alignment.Fit(Turns, _rig.TimeOffset, rotation)).Value;
        if (IsConfirmed || _turns.Count < LeastTurns)
        {
            return false;
        }

        IsConfirmed = HasRotation && _turns.Count >= 2 * LeastTurns && fit.Spread.Y > 3 * fit.Misfit
            && _alignment.Fit(Turns, _rig.TimeOffset - 0.05, rotation).Misfit > 1.5 * fit.Misfit
            && _alignment.Fit(Turns, _rig.TimeOffset + 0.05, rotation).Misfit > 1.5 * fit.Misfit;
        if (IsConfirmed || (HasRotation && fit.Misfit < NoiseFloor))
        {
            _candidate = null;
            return false;
        }

        if (nowNs < _nextSearchNs && _candidate is null)
        {
            return false;
        }

        // Searches that find nothing come ever more rarely.
        _nextSearchNs = nowNs + (_patienceNs = Math.Min(_patienceNs + _patienceNs / 4, 2 * Nanoseconds.PerSecond));
        bool isShifted = HasRotation && SearchOffset(fit);
        finding = !isShifted && SearchRotation(fit) ? CalibrationFindings.Rotation(_rig, _options.Extrinsic) : null;
        Fit = _alignment.Fit(Turns, _rig.TimeOffset, _rig.BodyFromFirst.Rotation);
        return isShifted || finding is not null;
    }

    /// <summary>Forgets the turns so far: after a divergence, either sensor's may be false.</summary>
    public void Forget()
    {
        _turns.Clear();
        (Fit, _candidate) = (null, null);
    }

    private bool AddTurn(IReadOnlyList<Frame> frames)
    {
        Frame last = frames[^1];
        int first = frames.Count - 1;
        while (first >= 0 && last.CameraTimeNs - frames[first].CameraTimeNs < TurnNs)
        {
            first--;
        }

        _nextTurnNs = last.CameraTimeNs + SpacingNs;
        while (_turns.Count >= MostTurns
            || (_turns.Count > 0 && _turns[0].StartNs < last.CameraTimeNs - MemoryNs + 2 * Nanoseconds.PerSecond))
        {
            _turns.RemoveAt(0);
        }

        if (first < 0 || last.CameraTimeNs - frames[first].CameraTimeNs > 3 * TurnNs
            || !_relative.TryEstimate(frames[first].Match(last, _pairs), _rig.PixelAngle, out Rotation turn))
        {
            return false;
        }

        // Rest fits every offset and rotation. More than a little of it would outvote the turns that tell.
        _stillTurns = turn.Angle < 1.5 * _rig.PixelAngle ? _stillTurns + 1 : 0;
        if (_stillTurns > 1 && _turns.Count >= 3)
        {
            return false;
        }

        _turns.Add(new CameraTurn(frames[first].CameraTimeNs, last.CameraTimeNs, turn.Log()));
        return true;
    }

    private GyroscopeFit Search(Rotation? rotation)
    {
        double stated = _rig.Stated[0].TimeOffset;
        return _options.EstimateTimeOffset
            ? _alignment.Search(Turns, stated - SearchRange, stated + SearchRange, rotation)
            : _alignment.Fit(Turns, stated, rotation);
    }

    private bool SearchOffset(in GyroscopeFit present)
    {
        GyroscopeFit best = Search(present.BodyFromCamera);
        bool isBetter = best.Misfit < 0.4 * present.Misfit && best.Misfit < 0.25 * best.Spread.X
            && Math.Abs(best.TimeOffset - present.TimeOffset) > Close;

        // A rate that changes steadily fits any offset with another bias, so two searches in a row must agree.
        bool isRepeated = isBetter && Math.Abs(best.TimeOffset - _candidate ?? double.NaN) < Close;
        _candidate = isBetter && !isRepeated ? best.TimeOffset : null;
        if (!isRepeated)
        {
            return false;
        }

        _rig.TimeOffset = best.TimeOffset;
        return true;
    }

    private bool SearchRotation(in GyroscopeFit present)
    {
        if (_options.Extrinsic == ExtrinsicMode.Fixed || _turns.Count < 2 * LeastTurns
            || (HasRotation && present.Misfit < 0.2 * present.Spread.X))
        {
            return false;
        }

        GyroscopeFit best = Search(null);
        if (best.Spread.Y < 4 * best.Misfit || Math.Abs(best.Scale - 1) > 0.15
            || (HasRotation && best.Misfit > 0.3 * present.Misfit))
        {
            return false;
        }

        (_rig.BodyFromFirst, _rig.TimeOffset, HasRotation) =
            (_rig.BodyFromFirst with { Rotation = best.BodyFromCamera }, best.TimeOffset, true);
        return true;
    }
}
