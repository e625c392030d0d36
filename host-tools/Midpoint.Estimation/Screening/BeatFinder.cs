using System.Numerics;

namespace Midpoint.Estimation.Screening;

/// <summary>
/// Finds the beat of a camera of which many frames are lost, as when only every third or fourth is kept: the frequency at which
/// the stamps' phases agree best, by Rayleigh's test.
/// </summary>
internal static class BeatFinder
{
    /// <summary>The beat is sought from one period for each frame to this many.</summary>
    private const double MostPeriodsPerFrame = 4.5;

    /// <summary>Trial frequencies for each cycle that the span gains.</summary>
    private const int Oversampling = 8;

    /// <summary>Stamps with no beat reach this at one frequency with a chance of exp(-this).</summary>
    private const double LeastPower = 7.5;

    /// <summary>The share of a period by which a stamp may come before the mean phase.</summary>
    private const double Lead = 0.35;

    /// <summary>Gives each stamp the number of its period. False if no beat stands out.</summary>
    public static bool TryNumber(ReadOnlySpan<long> stamps, Span<long> numbers)
    {
        int intervals = stamps.Length - 1;
        double span = stamps[^1] - stamps[0], power = LeastPower, cycles = 0, phase = 0;
        Span<Complex> phases = stackalloc Complex[stamps.Length], steps = stackalloc Complex[stamps.Length];
        for (int i = 0; i < stamps.Length; i++)
        {
            double angle = Math.Tau * (stamps[i] - stamps[0]) / span;
            (phases[i], steps[i]) =
                (Complex.FromPolarCoordinates(1, angle * intervals), Complex.FromPolarCoordinates(1, angle / Oversampling));
        }

        for (double trial = intervals; trial < MostPeriodsPerFrame * intervals; trial += 1.0 / Oversampling)
        {
            Complex sum = default;
            for (int i = 0; i < stamps.Length; i++)
            {
                sum += phases[i];
                phases[i] *= steps[i];
            }

            double found = (sum.Real * sum.Real + sum.Imaginary * sum.Imaginary) / stamps.Length;
            (power, cycles, phase) = found > power ? (found, trial, sum.Phase / Math.Tau) : (power, cycles, phase);
        }

        for (int i = intervals; i >= 0 && cycles > 0; i--)
        {
            long number = (long)Math.Floor(cycles * (stamps[i] - stamps[0]) / span - phase + Lead);
            numbers[i] = i == intervals ? number : Math.Min(number, numbers[i + 1] - 1);
        }

        return cycles > 0;
    }
}
