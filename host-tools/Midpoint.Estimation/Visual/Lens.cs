using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Midpoint.Estimation.Window;
using Midpoint.Geometry;
using Midpoint.Optimization;
using Midpoint.Sensors;
using Midpoint.Vision;

namespace Midpoint.Estimation.Visual;

/// <summary>Where a point was seen, raw and undistorted.</summary>
internal readonly record struct LensPoint(Vector128<double> Pixel, Vector128<double> Undistorted);

/// <summary>
/// One camera's intrinsics and readout time as unknowns of the window. Pixels are turned into bearings by a reference model, and
/// the residual adds what the present values change, to first order. Once that is a few pixels, the reference is renewed.
/// </summary>
internal sealed class Lens
{
    /// <summary>The unknowns: the focal lengths' common and opposite shares, the centre, k1 to k3; then the readout.</summary>
    public const int Focal = 0, Aspect = 1, CentreU = 2, CentreV = 3, K1 = 4, K2 = 5, K3 = 6, ReadoutLane = 7, Unknowns = 8;

    /// <summary>
    /// How two cameras of one make differ: in shares of the focal length, and of the radius at the image's corner.
    /// </summary>
    private const double FocalSigma = 0.015, AspectSigma = 0.001, CentreSigma = 0.012;
    private const double K1Sigma = 0.02, K2Sigma = 0.02, K3Sigma = 0.012;

    /// <summary>A narrow lens has its coefficients' priors scaled as if its corner were this far out, squared.</summary>
    private const double LeastCorner = 0.5;

    /// <summary>In seconds. A webcam reads its rows out over 10 to 35 ms.</summary>
    private const double ReadoutSigma = 0.02;

    /// <summary>Beyond these changes, in pixels and seconds, the first order is not good enough.</summary>
    private const double MostShift = 2, MostReadoutChange = 0.002;

    /// <summary>A lens is calibrated, or has the calibration of another of its make, or is guessed.</summary>
    private static readonly Grade[] Grades = [new(0.03), new(1, Margin: 10), new(8, Margin: 20)];

    /// <summary>The readout is as stated, or is not known.</summary>
    private static readonly Grade[] ReadoutGrades = [new(0.005), new(1, Margin: 40)];

    private readonly CameraCalibration _stated;
    private readonly double[] _reference;
    private readonly Vector128<double> _statedFocal;

    /// <summary>The square of the image's corner over the focal length.</summary>
    private readonly double _corner;

    private Vector128<double> _centre, _focalChange, _centreChange, _k1Change, _k2Change, _k3Change;

    public Lens(CameraCalibration stated, bool estimatesLens, bool estimatesReadout)
    {
        CameraIntrinsics lens = stated.Intrinsics;
        (_stated, Model, Warp) = (stated, CameraModel.Create(lens), new LensWarp(lens, lens));
        (_statedFocal, ReferenceReadout) = (Vector128.Create(lens.FocalU, lens.FocalV), stated.ReadoutTime);
        _corner = (Math.Pow(lens.Width / lens.FocalU, 2) + Math.Pow(lens.Height / lens.FocalV, 2)) / 4;
        var (k1, k2, k3, _) = LensWarp.RadialOf(lens);
        _reference = [0, 0, lens.CentreU, lens.CentreV, k1, k2, k3];
        double centre = CentreSigma * (lens.FocalU + lens.FocalV) / 2, s = Math.Max(_corner, LeastCorner);
        Intrinsics = new CalibrationBlock(
            new ParameterBlock(_reference), estimatesLens,
            [FocalSigma, AspectSigma, centre, centre, K1Sigma / s, K2Sigma / (s * s), K3Sigma / (s * s * s)],
            new GradedGroup(.., stated.IsLensGuessed ? [Grades[^1]] : Grades));
        Readout = new CalibrationBlock(
            new ParameterBlock(stated.ReadoutTime), estimatesReadout, [ReadoutSigma], new GradedGroup(.., ReadoutGrades));
    }

    public CalibrationBlock Intrinsics { get; }

    public CalibrationBlock Readout { get; }

    /// <summary>The reference model.</summary>
    public CameraModel Model { get; private set; }

    public LensWarp Warp { get; private set; }

    /// <summary>The readout time for whose turn observations have been corrected.</summary>
    public double ReferenceReadout { get; private set; }

    public double ReadoutTime => Readout.Block.Values[0];

    public bool IsHeld => Intrinsics.Block.IsConstant && Readout.Block.IsConstant;

    public bool IsStale => ShiftFrom(_reference) > MostShift || Math.Abs(ReadoutTime - ReferenceReadout) > MostReadoutChange;

    /// <summary>The intrinsics as now estimated.</summary>
    public CameraIntrinsics Estimate
    {
        get
        {
            Span<double> values = Intrinsics.Block.Values;
            CameraIntrinsics stated = _stated.Intrinsics;
            double Kept(int index) => stated.Distortion.ElementAtOrDefault(index);
            return values.SequenceEqual(Intrinsics.Stated) ? stated : stated with
            {
                FocalU = FocalOf(values)[0],
                FocalV = FocalOf(values)[1],
                CentreU = values[CentreU],
                CentreV = values[CentreV],
                Distortion = stated.Model == LensModel.Equidistant
                    ? [values[K1], values[K2], values[K3], Kept(3)]
                    : [values[K1], values[K2], Kept(2), Kept(3), values[K3]],
            };
        }
    }

    public IEnumerable<LearntParameter> Learnt => [.. Intrinsics.IsEstimated ? DescribeIntrinsics() : [],
        .. Readout.IsEstimated ? new[] { Describe(Readout, 0, "readout_time", "s") } : []];

    /// <summary>About the most, in pixels, by which a point in the image has moved since the unknowns had other values.</summary>
    public double ShiftFrom(ReadOnlySpan<double> other)
    {
        Span<double> now = Intrinsics.Block.Values;
        double radial = 0;
        foreach (double s in (ReadOnlySpan<double>)[_corner / 3, _corner])
        {
            double share = now[Focal] - other[Focal]
                + s * (now[K1] - other[K1] + s * (now[K2] - other[K2] + s * (now[K3] - other[K3])));
            radial = Math.Max(radial, (Math.Abs(share) + Math.Abs(now[Aspect] - other[Aspect])) * Math.Sqrt(s));
        }

        return radial * _statedFocal[0] + double.Hypot(now[CentreU] - other[CentreU], now[CentreV] - other[CentreV]);
    }

    /// <summary>Makes the present values the reference. All observations must then be made again from their pixels.</summary>
    public void Renew()
    {
        CameraIntrinsics lens = Estimate;
        bool isCamera = double.IsFinite(ShiftFrom(_reference) + ReadoutTime) && lens.FocalU > 0 && lens.FocalV > 0;
        if (isCamera)
        {
            Intrinsics.Block.Values.CopyTo(_reference);
            (Model, Warp, ReferenceReadout) = (CameraModel.Create(lens), new LensWarp(lens, _stated.Intrinsics), ReadoutTime);
        }
    }

    /// <summary>Takes in the present values, for <see cref="Shift"/>.</summary>
    public void Refresh()
    {
        Span<double> values = Intrinsics.Block.Values;
        Vector128<double> focal = FocalOf(values);
        _centre = Vector128.Create(_reference[CentreU], _reference[CentreV]);
        _centreChange = Vector128.Create(values[CentreU], values[CentreV]) - _centre;
        _focalChange = focal / FocalOf(_reference) - Vector128<double>.One;
        _k1Change = focal * (values[K1] - _reference[K1]);
        _k2Change = focal * (values[K2] - _reference[K2]);
        _k3Change = focal * (values[K3] - _reference[K3]);
    }

    /// <summary>A pixel and its bearing under the reference model, in the form that <see cref="Shift"/> needs.</summary>
    public LensPoint Locate(double u, double v, Vector3D bearing)
    {
        var (a, b) = Model.Undistorted(bearing);
        return new LensPoint(Vector128.Create(u, v), Vector128.Create(a, b));
    }

    /// <summary>How far the present values move a point from where the reference model puts it, in pixels.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector128<double> Shift(in LensPoint point)
    {
        Vector128<double> squares = point.Undistorted * point.Undistorted;
        Vector128<double> s = squares + Vector128.Shuffle(squares, Vector128.Create(1L, 0L));
        Vector128<double> radial = (_k1Change + (_k2Change + _k3Change * s) * s) * s;
        return (point.Pixel - _centre) * _focalChange + _centreChange + point.Undistorted * radial;
    }

    private Vector128<double> FocalOf(ReadOnlySpan<double> values) =>
        _statedFocal * Vector128.Create(1 + values[Focal] + values[Aspect], 1 + values[Focal] - values[Aspect]);

    private LearntParameter[] DescribeIntrinsics()
    {
        double share = double.Hypot(Intrinsics.Sigma(Focal), Intrinsics.Sigma(Aspect));
        Vector128<double> focal = FocalOf(Intrinsics.Block.Values);
        return
        [
            new(_stated.Name, "focal_u", "px", _statedFocal[0], focal[0], _statedFocal[0] * share, Intrinsics.IsRevealed(Focal)),
            new(_stated.Name, "focal_v", "px", _statedFocal[1], focal[1], _statedFocal[1] * share, Intrinsics.IsRevealed(Focal)),
            Describe(Intrinsics, CentreU, "centre_u", "px"),
            Describe(Intrinsics, CentreV, "centre_v", "px"),
            Describe(Intrinsics, K1, "k1", ""),
            Describe(Intrinsics, K2, "k2", ""),
            Describe(Intrinsics, K3, "k3", ""),
        ];
    }

    private LearntParameter Describe(CalibrationBlock block, int index, string name, string unit) =>
        new(_stated.Name, name, unit, block.Stated[index], block.Block.Values[index], block.Sigma(index), block.IsRevealed(index));
}
