using System.Runtime.CompilerServices;
using Midpoint.Estimation.Intake;
using Midpoint.Estimation.Window;
using Midpoint.Geometry;

namespace Midpoint.Estimation.Visual;

/// <summary>A landmark in one view, with what its last linearisation found.</summary>
internal struct Observation
{
    public CameraView View;
    public Vector3D Bearing;

    /// <summary>The derivative of the pixel by the bearing.</summary>
    public VectorPair Lens;

    public LensPoint Point;

    /// <summary>The share of the readout time from the middle row's exposure to this point's.</summary>
    public double Row;

    /// <summary>The inverse variance of its white noise, lowered for an outlier.</summary>
    public double Weight;
}

/// <summary>
/// A point at <see cref="Origin"/> + <see cref="Direction"/> / <see cref="InverseDepth"/>. The origin is where a camera first saw
/// it, and no unknown; direction and inverse depth are the three unknowns. So an observation involves its own view alone,
/// and a point at infinity is an ordinary one. Landmarks are reused. See Civera, Davison and Montiel, "Inverse Depth
/// Parametrization for Monocular SLAM", 2008.
/// </summary>
/// <param name="capacity">The most views that a window has.</param>
internal sealed class Landmark(int capacity)
{
    /// <summary>Nothing is nearer than 5 cm.</summary>
    public const double NearestInverseDepth = 20;

    /// <summary>The square of an inverse depth over its standard deviation, from which it counts as measured.</summary>
    public const double DepthChiSquare = 25;

    public Vector3D Origin, Direction;
    public double InverseDepth;

    /// <summary>The state of the last elimination, for the step that follows it.</summary>
    public LandmarkFactorization Factorization;

    private readonly Observation[] _observations = new Observation[capacity];
    private int _count;

    public long TrackId { get; private set; }

    /// <summary>Oldest first.</summary>
    public Span<Observation> Observations => _observations.AsSpan(0, _count);

    /// <summary>The inverse depth that is assumed for as long as there is no parallax to tell better.</summary>
    public double GuessedInverseDepth { get; set; }

    public double GuessSigma { get; set; }

    /// <summary>The inverse variance of the inverse depth from the observations alone, were the poses exact.</summary>
    public double DepthInformation { get; set; }

    /// <summary>The variance of this track over that of a usual one: some patches slide, and others hold.</summary>
    public double NoiseScale { get; set; }

    /// <summary>Whether the parallax gives the depth to a fifth or better.</summary>
    public bool HasDepth => InverseDepth > 0 && InverseDepth * InverseDepth * DepthInformation > DepthChiSquare;

    /// <summary>The inverse depth with which its weights were last set.</summary>
    public double WeighedInverseDepth { get; private set; }

    /// <summary>See <see cref="TrackNoise.Wear"/>: from the first observation to the last.</summary>
    public double Wear => TrackNoise.Wear(Observations[0].View, Observations[^1].View, WeighedInverseDepth);

    public Vector3D Position => Origin + Direction / InverseDepth;

    public void Begin(long trackId, double guessedInverseDepth, double guessSigma)
    {
        (TrackId, _count, DepthInformation, NoiseScale) = (trackId, 0, 0, 1);
        Factorization.Freedom = 0;
        (InverseDepth, GuessedInverseDepth, GuessSigma) = (guessedInverseDepth, guessedInverseDepth, guessSigma);
    }

    /// <summary>
    /// Before a linearisation: updates the noise scale from the last one's misfit, as for a Student's t distribution: Lange,
    /// Little and Taylor, "Robust Statistical Modeling Using the t Distribution", 1989.
    /// </summary>
    /// <param name="isFinal">False while the noise is inflated, when a misfit says nothing of the track.</param>
    public void Reweigh(bool isFinal)
    {
        const double PriorFreedom = 6, LeastScale = 0.5;
        if (isFinal && Factorization.Freedom > 0)
        {
            NoiseScale = Math.Max(
                (PriorFreedom + Factorization.Misfit * NoiseScale) / (PriorFreedom + Factorization.Freedom), LeastScale);
        }

        (Factorization.Freedom, WeighedInverseDepth) = (isFinal ? 2 * _count - 3 : 0, Math.Max(InverseDepth, 0));
    }

    public void Add(in Observation observation) => _observations[_count++] = observation;

    /// <summary>Drops the observations of the newest state.</summary>
    public void Forget(WindowState newest)
    {
        while (_count > 0 && _observations[_count - 1].View.State == newest)
        {
            _count--;
        }
    }

    /// <summary>Drops the observations of any state.</summary>
    public void Thin(WindowState state)
    {
        int kept = 0;
        for (int i = 0; i < _count; i++)
        {
            if (_observations[i].View.State != state)
            {
                _observations[kept++] = _observations[i];
            }
        }

        _count = kept;
    }

    public bool IsSeenIn(WindowState newest) => _count > 0 && _observations[_count - 1].View.State == newest;

    /// <summary>
    /// Takes a step in the three unknowns, and moves the origin along with the first view. To first order that is the plain
    /// step; beyond it, it is exact when the whole window shifts or is rescaled, which are the large steps that it takes.
    /// </summary>
    public void Move(Vector3D step, Vector3D hostCentre, Vector3D hostStep, double rescaling)
    {
        Vector3D ray = RayFrom(hostCentre);
        Vector3D change = Factorization.First * step.X + Factorization.Second * step.Y + (Origin - hostCentre) * step.Z
            - hostStep * InverseDepth;
        double stretch = ray.Dot(change) / ray.SquaredLength;
        double inverseDepth = (InverseDepth * (1 - stretch + rescaling) + step.Z) / ((1 + rescaling) * ray.Length);
        (Origin, Direction) = (hostCentre + hostStep, (ray * (1 - stretch) + change).Normalized());

        // Noise may put a far point a little beyond infinity. Cutting it off there would pull all far points nearer.
        InverseDepth = Math.Clamp(inverseDepth, -GuessSigma, NearestInverseDepth);
    }

    /// <summary>The vector from a place to the point, times the inverse depth.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector3D RayFrom(Vector3D centre) => Direction + (Origin - centre) * InverseDepth;

    /// <summary>That ray in the frame of an observation's camera, at the time of its row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector3D InCamera(in Observation observation)
    {
        Vector3D point = observation.View.WorldFromCamera.TransposeTimes(RayFrom(observation.View.Centre));
        return point
            - (observation.View.ReadoutTravel * InverseDepth + observation.View.ReadoutTurn.Cross(point)) * observation.Row;
    }
}
