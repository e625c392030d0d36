using Midpoint.Geometry;

namespace Midpoint.Estimation.Aiding;

/// <summary>Notes, as fixes arrive, which of them repeat the one before to the last digit.</summary>
internal sealed class RepeatFinder
{
    private Reading? _original;
    private (double Last, double Before) _steps;

    /// <summary>Sets a reading's <see cref="Reading.AgeNs"/> and <see cref="Reading.UsualStep"/>.</summary>
    public void Mark(Reading reading)
    {
        if (_original is { Fix: var fix } && fix.Position == reading.Fix.Position && fix.Attitude == reading.Fix.Attitude)
        {
            // The lesser of two steps, since one may have spanned an outage.
            (reading.AgeNs, reading.UsualStep) = (reading.StatedNs - _original.StatedNs, Math.Min(_steps.Last, _steps.Before));
            return;
        }

        Vector3D step = reading.Fix.Position - (_original ?? reading).Fix.Position;
        (_original, _steps) = (reading, (step.Length, _steps.Last));
    }
}
