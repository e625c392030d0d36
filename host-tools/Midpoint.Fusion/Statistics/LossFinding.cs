using Midpoint.Sensors;
using static System.FormattableString;

namespace Midpoint.Fusion.Statistics;

/// <summary>Warns of a run that had no usable pose for much of its length.</summary>
internal static class LossFinding
{
    private const double NotableShare = 0.2;

    /// <summary>In seconds. A start may take this long, which is much of a short run.</summary>
    private const double NotableLoss = 5;

    public static Finding? Of(RunTotals totals)
    {
        double seconds = totals.LostShare * totals.Span;
        return totals.LostShare <= NotableShare || seconds <= NotableLoss ? null : new Finding("tracking-lost", Severity.Warning,
            Invariant($"For {seconds:F1} of {totals.Span:F1} s ({100 * totals.LostShare:F0} %) the pose was lost, or there was ")
            + "none. Use only the rows of states.csv whose health is tracking; the report shows when that was.");
    }
}
