using System.Runtime.InteropServices;
using Midpoint.Estimation.Intake;
using Midpoint.Estimation.Visual;
using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Vision;

namespace Midpoint.Estimation.Initialization;

/// <summary>What a comparison with the gyroscope has changed.</summary>
internal enum MountingCorrection
{
    None,
    TimeOffset,
    Rotation,
}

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

    private const int MostTurns = 40, LeastTurns = 6, LeastTurnsToFit = 3;

    /// <summary>
    /// The calibration is confirmed when turns about a second axis are this many times the misfit, and a shift of this many
    /// seconds either way makes the misfit this many times as large.
    /// </summary>
    private const double ConfirmingSpread = 3, ProbeShift = 0.05, ProbeMisfit = 1.5;

    /// <summary>A turn of fewer pixels is rest.</summary>
    private const double StillPixels = 1.5;

    private const long LongestSearchIntervalNs = 2 * Nanoseconds.PerSecond;

    private readonly CameraRig _rig;
    private readonly RelativeRotation _relative = new();
    private readonly GyroscopeAlignment _alignment;
    private readonly List<CameraTurn> _turns = [];
    private readonly List<BearingPair> _pairs = [];
    private long _nextTurnNs = long.MinValue, _nextSearchNs = long.MinValue, _searchIntervalNs = SpacingNs;
    private int _stillTurns;
    private double? _candidate;

    public MountingMonitor(InertialHistory inertial, CameraRig rig)
    {
        (_rig, HasRotation) = (rig, rig.Extrinsic != ExtrinsicMode.Find);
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

    /// <summary>Whether one search has found another time offset, which the next may confirm.</summary>
    public bool SuspectsOffset => _candidate is not null;

    /// <summary>The misfit, in rad/s, of an error of a pixel over one turn.</summary>
    private double NoiseFloor => _rig.PixelAngle / Nanoseconds.ToSeconds(TurnNs);

    private ReadOnlySpan<CameraTurn> Turns => CollectionsMarshal.AsSpan(_turns);

    /// <summary>Takes in the last of the frames, and corrects the rig's calibration where the turns call for it.</summary>
    public MountingCorrection Update(IReadOnlyList<Frame> frames)
    {
        long nowNs = frames[^1].CameraTimeNs;
        bool hasNewTurn = nowNs >= _nextTurnNs && AddTurn(frames);
        if (!hasNewTurn || _turns.Count < LeastTurnsToFit)
        {
            return MountingCorrection.None;
        }

        Rotation rotation = _rig.BodyFromFirst.Rotation;
        GyroscopeFit fit = _alignment.Fit(Turns, _rig.TimeOffset, rotation);
        Fit = fit;
        if (IsConfirmed || _turns.Count < LeastTurns)
        {
            return MountingCorrection.None;
        }

        IsConfirmed = HasRotation && _turns.Count >= 2 * LeastTurns && fit.Spread.Y > ConfirmingSpread * fit.Misfit
            && _alignment.Fit(Turns, _rig.TimeOffset - ProbeShift, rotation).Misfit > ProbeMisfit * fit.Misfit
            && _alignment.Fit(Turns, _rig.TimeOffset + ProbeShift, rotation).Misfit > ProbeMisfit * fit.Misfit;
        if (IsConfirmed || (HasRotation && fit.Misfit < NoiseFloor))
        {
            _candidate = null;
            return MountingCorrection.None;
        }

        if (nowNs < _nextSearchNs && _candidate is null)
        {
            return MountingCorrection.None;
        }

        // Searches that find nothing come ever more rarely.
        _searchIntervalNs = Math.Min(_searchIntervalNs + _searchIntervalNs / 4, LongestSearchIntervalNs);
        _nextSearchNs = nowNs + _searchIntervalNs;
        MountingCorrection correction = HasRotation ? CorrectOffset(fit) : MountingCorrection.None;
        correction = correction == MountingCorrection.None ? CorrectRotation(fit) : correction;
        Fit = _alignment.Fit(Turns, _rig.TimeOffset, _rig.BodyFromFirst.Rotation);
        return correction;
    }

    /// <summary>Forgets the turns so far: after a divergence, either sensor's may be false.</summary>
    public void Forget()
    {
        _turns.Clear();
        (Fit, _candidate) = (null, null);
    }

    /// <summary>Takes up the comparison again, since the camera's clock may have stepped.</summary>
    public void Doubt()
    {
        if (IsConfirmed)
        {
            _turns.Clear();
            (IsConfirmed, _searchIntervalNs) = (false, SpacingNs);
        }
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
        _stillTurns = turn.Angle < StillPixels * _rig.PixelAngle ? _stillTurns + 1 : 0;
        if (_stillTurns > 1 && _turns.Count >= LeastTurnsToFit)
        {
            return false;
        }

        _turns.Add(new CameraTurn(frames[first].CameraTimeNs, last.CameraTimeNs, turn.Log()));
        return true;
    }

    private GyroscopeFit Search(Rotation? rotation)
    {
        double stated = _rig.Stated[0].TimeOffset;
        return _rig.EstimatesTimeOffset
            ? _alignment.Search(Turns, stated - SearchRange, stated + SearchRange, rotation)
            : _alignment.Fit(Turns, stated, rotation);
    }

    private MountingCorrection CorrectOffset(in GyroscopeFit present)
    {
        const double MostOfPresentMisfit = 0.4, MostOfSpread = 0.25;
        GyroscopeFit best = Search(present.BodyFromCamera);
        bool isBetter = best.Misfit < MostOfPresentMisfit * present.Misfit && best.Misfit < MostOfSpread * best.Spread.X
            && Math.Abs(best.TimeOffset - present.TimeOffset) > Close;

        // A rate that changes steadily fits any offset with another bias, so two searches in a row must agree.
        bool isRepeated = isBetter && Math.Abs(best.TimeOffset - _candidate ?? double.NaN) < Close;
        _candidate = isBetter && !isRepeated ? best.TimeOffset : null;
        if (!isRepeated)
        {
            return MountingCorrection.None;
        }

        _rig.TimeOffset = best.TimeOffset;
        return MountingCorrection.TimeOffset;
    }

    private MountingCorrection CorrectRotation(in GyroscopeFit present)
    {
        const double TolerableMisfit = 0.2, NeededSpread = 4, MostScaleError = 0.15, MostOfPresentMisfit = 0.3;
        bool fitsAsStated = HasRotation && present.Misfit < TolerableMisfit * present.Spread.X;
        if (_rig.Extrinsic == ExtrinsicMode.Fixed || _turns.Count < 2 * LeastTurns || fitsAsStated)
        {
            return MountingCorrection.None;
        }

        GyroscopeFit best = Search(null);
        bool isUndetermined = best.Spread.Y < NeededSpread * best.Misfit || Math.Abs(best.Scale - 1) > MostScaleError;
        if (isUndetermined || (HasRotation && best.Misfit > MostOfPresentMisfit * present.Misfit))
        {
            return MountingCorrection.None;
        }

        (_rig.BodyFromFirst, _rig.TimeOffset, HasRotation) =
            (_rig.BodyFromFirst with { Rotation = best.BodyFromCamera }, best.TimeOffset, true);
        return MountingCorrection.Rotation;
    }
}
