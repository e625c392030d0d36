namespace Midpoint.Recordings.Checks;

/// <summary>
/// What separate stretches of a recording say of a suspected fault. A wrong setting shows wherever the rig moves, while bad data
/// show in one place and leave the rest fitting as stated.
/// </summary>
internal readonly record struct Votes(int For, int Against)
{
    private const int Fewest = 2, PerDissent = 4;

    /// <summary>The ratio of two misfits at which one is clearly the better.</summary>
    private const double ClearlyBetter = 0.75;

    public bool Convict => For >= Fewest + PerDissent * Against;

    /// <summary>Adds a stretch by its misfits. It votes for the clearly better one, if that is a good fit.</summary>
    public Votes With(double asStated, double undone, double mostMisfit = double.MaxValue) =>
        !(Math.Min(asStated, undone) < mostMisfit) ? this
        : undone < ClearlyBetter * asStated ? this with { For = For + 1 }
        : asStated < ClearlyBetter * undone ? this with { Against = Against + 1 }
        : this;
}
