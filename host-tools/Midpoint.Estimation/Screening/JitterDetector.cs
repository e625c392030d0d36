using Midpoint.Estimation.Intake;
using Midpoint.Estimation.Visual;
using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;

namespace Midpoint.Estimation.Screening;

/// <summary>
/// Tells stamps that jitter from stamps that are uneven but true. With the gyroscope's turn taken out, a point moves nearly
/// steadily over three frames, so its place in the middle one says when that was taken. If the stamps jitter, a frame whose
/// stamp is late against its neighbours' was taken earlier than it says; if they are true, the two are unrelated.
/// </summary>
internal sealed class JitterDetector(InertialHistory inertial, CameraRig cameras, StampRhythm rhythm)
{
    /// <summary>The share of the evidence that is kept at each vote.</summary>
    private const double Kept = 0.995;

    /// <summary>The votes that a proof takes, and those after which a clock must earn its place by the motion alone.</summary>
    private const int LeastVotes = 8, VotesToPresume = 20;

    /// <summary>The share of their unevenness that must be false, beyond doubt, for crisp stamps and for others.</summary>
    private const double MostlyFalse = 0.5, PartlyFalse = 0.04;

    private const double Significance = 3;

    /// <summary>What stamps that look jittery count for in favour of a steady clock, as a chi-square.</summary>
    private const double PriorChiSquare = 6;

    /// <summary>Corrections that are confirmed to this chi-square prove jitter too, as among many lost frames.</summary>
    private const double ProvingChiSquare = 25;

    /// <summary>The share of a steady clock's corrections that the motion must show, to adopt it and to keep it.</summary>
    private const double ShareToAdopt = 0.65, ShareToKeep = 0.55;

    /// <summary>A clock whose period differs by this share is another, and most of the evidence on the last is dropped.</summary>
    private const double OtherPeriodShare = 0.25;

    /// <summary>In 1/s: acceleration gives a vote an error of this times the square of the three frames' span.</summary>
    private const double Curvature = 0.2;

    /// <summary>The shares of the unevenness and the correction that count as error, so that no one vote decides.</summary>
    private const double UnevennessShare = 0.25, CorrectionShare = 0.5;

    /// <summary>Where the flow is mostly noise, the middle frame always seems to lie half way.</summary>
    private const double LeastFlowOverMisfit = 4;

    private readonly TimeShiftFit _fit = new();
    private int _votes;
    private double _weight, _squaredWeight, _unevenness, _error, _squaredError, _corrections, _confirmed, _period;

    /// <summary>Whether the motion has shown that the stamps jitter.</summary>
    public bool IsProven { get; private set; }

    /// <summary>Whether the steady clock's times are likelier than the stamps.</summary>
    public bool FavoursClock { get; private set; }

    /// <summary>
    /// About the standard deviation of the stamps' errors. Its square is the false share of the squared unevenness.
    /// </summary>
    public long JitterNs => _votes == 0 ? 0 : Nanoseconds.FromSeconds(Math.Sqrt(Math.Max(_error, 0) * _unevenness) / _weight);

    /// <summary>Takes the last three frames, whose stamps the rhythm and the clock have had.</summary>
    public void Add(Frame first, Frame middle, Frame last, SteadyClock clock)
    {
        if (clock.HasFit && Math.Abs(clock.Period - _period) > OtherPeriodShare * clock.Period)
        {
            double kept = PriorChiSquare / (PriorChiSquare + _corrections);
            (_period, _corrections, _confirmed) = (clock.Period, _corrections * kept, _confirmed * kept);
        }

        if (rhythm.IsUneven && Measure(first, middle, last) is { } shift)
        {
            Vote(shift, clock.HasFit ? clock.MiddleOfLastThree : null);
        }

        double mean = _error / _weight, variance = Math.Max(_squaredError / _weight - mean * mean, 0);
        double doubt = IsProven ? 0 : Significance * Math.Sqrt(variance * _squaredWeight) / _weight;
        IsProven = _votes >= LeastVotes && mean - doubt > (rhythm.IsCrisp ? MostlyFalse : PartlyFalse) * _unevenness / _weight;

        bool isPresumed = FavoursClock || _votes < VotesToPresume;
        double share = (_confirmed + (isPresumed ? PriorChiSquare : 0)) / (_corrections + PriorChiSquare);
        IsProven |= share > ShareToAdopt && _confirmed > ProvingChiSquare;
        FavoursClock = (IsProven || !rhythm.IsCrisp) && share > (FavoursClock ? ShareToKeep : ShareToAdopt);
    }

    private void Vote(TimeShift shift, double? alongByClock)
    {
        double before = Nanoseconds.ToSeconds(rhythm.IntervalNs(1)), span = before + Nanoseconds.ToSeconds(rhythm.IntervalNs(0));
        double variance = shift.Sigma * shift.Sigma + Math.Pow(Curvature * span * span, 2);

        double unevenness = before - span / 2, error = -shift.Seconds * Math.Sign(unevenness);
        double weight = 1 / (variance + Math.Pow(UnevennessShare * unevenness, 2));
        _votes++;
        (_weight, _squaredWeight) = (Kept * _weight + weight, Kept * Kept * _squaredWeight + weight * weight);
        (_error, _squaredError) = (Kept * _error + weight * error, Kept * _squaredError + weight * error * error);
        _unevenness = Kept * _unevenness + weight * Math.Abs(unevenness);

        double correction = alongByClock * span - before ?? 0, trust = 1 / (variance + Math.Pow(CorrectionShare * correction, 2));
        _corrections = Kept * _corrections + trust * correction * correction;
        _confirmed = Kept * _confirmed + trust * correction * shift.Seconds;
    }

    /// <summary>How much later the middle frame was taken than its stamp says, if its neighbours' stamps are right.</summary>
    private TimeShift? Measure(Frame first, Frame middle, Frame last)
    {
        long middleNs = cameras.ToImuTime(middle.CameraTimeNs), beforeNs = rhythm.IntervalNs(1), afterNs = rhythm.IntervalNs(0);
        Matrix3D fromFirst = cameras.Turn(inertial, middleNs, middleNs - beforeNs).ToMatrix();
        Matrix3D fromLast = cameras.Turn(inertial, middleNs, middleNs + afterNs).ToMatrix();
        double span = Nanoseconds.ToSeconds(beforeNs + afterNs), along = (double)beforeNs / (beforeNs + afterNs);
        ReadOnlySpan<Sighting> sightings = middle[0];
        _fit.Clear();
        for (int i = 0; i < sightings.Length; i += 1 + sightings.Length / TimeShiftFit.MostPoints)
        {
            if (first.Bearing(sightings[i].Point.Id) is { } from && last.Bearing(sightings[i].Point.Id) is { } to)
            {
                Vector3D expected = (fromFirst * from * (1 - along) + fromLast * to * along).Normalized();
                _fit.Add(sightings[i].Bearing - expected, (to - from) / span);
            }
        }

        TimeShift? shift = _fit.Solve(cameras.PixelAngle);
        return shift?.Speed * span > LeastFlowOverMisfit * shift?.Misfit ? shift : null;
    }
}
