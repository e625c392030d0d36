using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Midpoint.Estimation.Window;
using Midpoint.Geometry;
using Midpoint.Geometry.Dense;
using Midpoint.Optimization;

namespace Midpoint.Estimation.Visual;

/// <summary>The camera factors of a list of landmarks, as one term of the window's problem.</summary>
internal sealed class LandmarkTerm(SlidingWindow window, CameraRig rig, TrackNoise noise, CameraResidual residual, int mostStates)
    : ReducedTerm
{
    private const double MostRescaling = 0.5, MostShrinking = 0.9;

    private readonly int _mostStates = mostStates;
    private readonly ViewSystem _system = new(rig);
    private readonly List<long> _order = [];
    private double[] _couplings = [];
    private double _innerDecrease;

    public LandmarkEliminator Eliminator { get; } =
        new(rig, noise, mostStates * rig.Count) { UseNumericJacobians = window.Problem.UseNumericJacobians };

    /// <summary>Those with a single observation take no part.</summary>
    public List<Landmark> Landmarks { get; set; } = [];

    public override ReadOnlySpan<ParameterBlock> Blocks => _system.Blocks;

    public override double InnerDecrease => _innerDecrease;

    public void Reserve(int observations)
    {
        _system.Reserve(_mostStates);
        _couplings = new double[observations * LandmarkEliminator.CouplingSize];
        Array.Clear(_couplings);
    }

    public override DenseMatrix Linearize(out double cost)
    {
        int couplings = 0, states = window.States.Count;
        long lastNs = long.MinValue;
        foreach (Landmark landmark in Landmarks)
        {
            couplings += Eliminator.CouplingsOf(landmark);
            lastNs = landmark.Observations.Length > 1 ? Math.Max(lastNs, landmark.Observations[^1].View.State.TimeNs) : lastNs;
        }

        while (states > 0 && window.States[states - 1].TimeNs > lastNs)
        {
            states--;
        }

        if (_couplings.Length < couplings)
        {
            _couplings = new double[2 * couplings];
        }

        PlaceViews();
        _system.Begin(window.States, states);
        (Eliminator.WhiteShare, Eliminator.Total, _innerDecrease, cost) = (default, default, 0, 0);
        int offset = 0;
        foreach (long key in Order())
        {
            Landmark landmark = Landmarks[(int)key];
            landmark.Factorization.Couplings = offset;
            cost += 0.5 * (residual == CameraResidual.Sphere
                ? Eliminator.Eliminate<SphereResidual>(landmark, _system, _couplings.AsSpan(offset))
                : Eliminator.Eliminate<PlaneResidual>(landmark, _system, _couplings.AsSpan(offset)));
            _innerDecrease += 0.5 * landmark.Factorization.Pull.SquaredLength;
            offset += Eliminator.CouplingsOf(landmark);
        }

        return _system.Finish();
    }

    public override double Cost()
    {
        PlaceViews();
        double sum = 0;
        foreach (Landmark landmark in Landmarks)
        {
            sum += landmark.Factorization.Couplings < 0 ? 0
                : residual == CameraResidual.Sphere ? Eliminator.Misfit<SphereResidual>(landmark)
                : Eliminator.Misfit<PlaneResidual>(landmark);
        }

        return 0.5 * sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Move(double ownFraction)
    {
        ReadOnlySpan<Vector512<double>> steps = _system.Steps(), lensSteps = _system.LensSteps();
        double rescaling = Math.Max(Rescaling(), -MostShrinking);
        foreach (Landmark landmark in Landmarks)
        {
            ref LandmarkFactorization factor = ref landmark.Factorization;
            factor.Saved = (landmark.Origin, landmark.Direction, landmark.InverseDepth);
            if (factor.Couplings < 0)
            {
                continue;
            }

            Vector512<double> x = default, y = default, z = default;
            int offset = factor.Couplings;
            foreach (ref Observation observation in landmark.Observations)
            {
                Vector512<double> step = steps[observation.View.Column / 6];
                ref double coupling = ref _couplings[offset];
                x += Vector512.LoadUnsafe(ref coupling) * step;
                y += Vector512.LoadUnsafe(ref coupling, 6) * step;
                z += Vector512.LoadUnsafe(ref coupling, 12) * step;
                offset += LandmarkEliminator.CouplingSize;
            }

            Vector3D back = factor.SolveUpper(
                factor.Pull * ownFraction + new Vector3D(Vector512.Sum(x), Vector512.Sum(y), Vector512.Sum(z)));
            offset += 2;
            foreach (Vector512<double> step in lensSteps)
            {
                ref double coupling = ref _couplings[offset];
                back += new Vector3D(
                    Vector512.Dot(Vector512.LoadUnsafe(ref coupling), step),
                    Vector512.Dot(Vector512.LoadUnsafe(ref coupling, 8), step),
                    Vector512.Dot(Vector512.LoadUnsafe(ref coupling, 16), step));
                offset += LensEliminator.CouplingSize;
            }

            CameraView host = landmark.Observations[0].View;
            Vector512<double> hostStep = steps[host.Column / 6];
            landmark.Move(-back, host.Centre, new Vector3D(hostStep[0], hostStep[1], hostStep[2]), rescaling);
        }
    }

    /// <summary>
    /// The IMU's factors are linear in the scale, but the gain of a step that rescales by much is not to be believed.
    /// </summary>
    public override double TrustedShare() => Math.Min(1, MostRescaling / Math.Abs(Rescaling()));

    public override void MoveBack() =>
        Landmarks.ForEach(static landmark =>
            (landmark.Origin, landmark.Direction, landmark.InverseDepth) = landmark.Factorization.Saved);

    public void PlaceViews()
    {
        Array.ForEach(rig.Lenses, static lens => lens.Refresh());
        for (int i = 0; i < window.States.Count; i++)
        {
            rig.Place(window.States[i]);
        }
    }

    /// <summary>
    /// Keys whose low halves index the landmarks that take part. The list is in order of first views, and this groups it by
    /// last views, so that a batch spans few columns.
    /// </summary>
    private List<long> Order()
    {
        _order.Clear();
        for (int i = 0; i < Landmarks.Count; i++)
        {
            Landmarks[i].Factorization.Couplings = -1;
            if (Landmarks[i].Observations is { Length: > 1 } observations)
            {
                _order.Add((long)(observations[^1].View.Column / (2 * DenseMatrix.Tile)) << 32 | (uint)i);
            }
        }

        _order.Sort();
        return _order;
    }

    /// <summary>By what share the poses' steps enlarge the window, as it was last placed.</summary>
    private double Rescaling()
    {
        WindowState newest = window.Newest;
        double along = 0, extent = window.States.Count * SymmetryTransport.LeastTravel * SymmetryTransport.LeastTravel;
        for (int i = 0; i < window.States.Count; i++)
        {
            WindowState state = window.States[i];
            Vector3D travel = state.Views[0].Centre - newest.Views[0].Centre;
            along += travel.Dot(Vector3D.Read(state.PoseBlock.Step) - Vector3D.Read(newest.PoseBlock.Step));
            extent += travel.SquaredLength;
        }

        // A scene held at one depth has a scale already: its path starts from nothing.
        return Eliminator.GuessTrust > 1 ? 0 : along / extent;
    }
}
