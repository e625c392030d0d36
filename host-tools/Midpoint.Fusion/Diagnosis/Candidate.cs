using Midpoint.Recordings;

namespace Midpoint.Fusion.Diagnosis;

/// <summary>One or more mistakes, the amendment that undoes them, and its trial on each stretch.</summary>
internal sealed record Candidate(IReadOnlyList<Explanation> Mistakes, Amendment Amendment, IReadOnlyList<Trial> Trials)
{
    /// <summary>A sound rig may still have this misfit in a short trial.</summary>
    private const double Fitting = 1.5;

    /// <summary>The handicap of a rare mistake: a share of the misfit, and a little more.</summary>
    private const double RareFactor = 1.6, RareExtra = 0.1;

    /// <summary>The misfit over all stretches, by which candidates are ranked.</summary>
    public double Total => Mistakes.Where(mistake => mistake.IsRare)
        .Aggregate(Trials.Sum(trial => trial.Misfit.Total), (total, _) => total * RareFactor + RareExtra);

    /// <summary>Whether the data fit on most stretches.</summary>
    public bool Fits => 2 * Trials.Count(trial => trial.Misfit.Total < Fitting) > Trials.Count;

    /// <summary>How many of an aid's readings were put to the test.</summary>
    public int Tested(string aid) => Trials.SelectMany(trial => trial.Aids).Where(status => status.Calibration.Name == aid)
        .Sum(status => status.Accepted + status.Rejected);
}
