using Midpoint.Geometry;

namespace Midpoint.Simulation;

/// <summary>
/// Seeded random numbers (SplitMix64). Each purpose has a stream of its own, so that adding a sensor to a scenario leaves the
/// others' noise as it was.
/// </summary>
/// <remarks>
/// Steele, Lea and Flood, "Fast Splittable Pseudorandom Number Generators", 2014. Gaussians come from the Box-Muller transform.
/// </remarks>
internal sealed class NoiseSource
{
    private ulong _state;

    public NoiseSource(int seed, string purpose)
    {
        _state = (ulong)seed;
        foreach (char letter in purpose)
        {
            _state = Next() ^ letter;
        }
    }

    public double Uniform(double low = 0, double high = 1) => low + (high - low) * ((Next() >> 11) * (1.0 / (1UL << 53)));

    public double Gaussian(double sigma) => sigma * Math.Sqrt(-2 * Math.Log(1 - Uniform())) * Math.Cos(Uniform(0, Math.Tau));

    public Vector3D GaussianVector(double sigma) => new(Gaussian(sigma), Gaussian(sigma), Gaussian(sigma));

    private ulong Next()
    {
        ulong mixed = _state += 0x9E3779B97F4A7C15;
        mixed = (mixed ^ (mixed >> 30)) * 0xBF58476D1CE4E5B9;
        mixed = (mixed ^ (mixed >> 27)) * 0x94D049BB133111EB;
        return mixed ^ (mixed >> 31);
    }
}
