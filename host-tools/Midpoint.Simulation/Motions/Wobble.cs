using Midpoint.Geometry;

namespace Midpoint.Simulation.Motions;

/// <summary>Three smooth signals that never repeat: sums of sines with seeded phases and frequencies.</summary>
internal sealed class Wobble
{
    private readonly (Vector3D Amplitude, Vector3D Rate, Vector3D Phase)[] _terms;

    /// <param name="bands">Each sine's amplitudes, and its angular frequency to within a fifth.</param>
    public Wobble(NoiseSource noise, params (Vector3D Amplitude, double Rate)[] bands)
    {
        Vector3D Draw(double low, double high) => new(noise.Uniform(low, high), noise.Uniform(low, high), noise.Uniform(low, high));
        _terms = [.. bands.Select(band => (band.Amplitude, Draw(0.8, 1.2) * band.Rate, Draw(0, Math.Tau)))];
    }

    public Vector3D At(double time)
    {
        Vector3D sum = Vector3D.Zero;
        foreach (var (amplitude, rate, phase) in _terms)
        {
            Vector3D angle = rate * time + phase;
            sum += new Vector3D(amplitude.X * Math.Sin(angle.X), amplitude.Y * Math.Sin(angle.Y), amplitude.Z * Math.Sin(angle.Z));
        }

        return sum;
    }
}
