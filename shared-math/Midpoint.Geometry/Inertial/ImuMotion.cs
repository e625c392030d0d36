namespace Midpoint.Geometry.Inertial;

/// <summary>What the IMU alone says of an interval, in the body frame at its start and with gravity still in it.</summary>
/// <remarks>
/// α, β and the rotation γ are named as in Qin, Li and Shen, "VINS-Mono", 2018, section IV-B. Forster et al. call them Δp, Δv and
/// ΔR.
/// </remarks>
/// <param name="Rotation">The body at the start from the body at the end.</param>
/// <param name="Beta">The integral of specific force, in m/s.</param>
/// <param name="Alpha">The integral of <paramref name="Beta"/>, in m.</param>
public readonly record struct ImuMotion(Rotation Rotation, Vector3D Beta, Vector3D Alpha)
{
    /// <summary>The motion of an empty interval.</summary>
    public static ImuMotion Identity => new(Rotation.Identity, Vector3D.Zero, Vector3D.Zero);

    /// <summary>This motion followed by one that lasts <paramref name="nextDuration"/> seconds.</summary>
    public ImuMotion Then(in ImuMotion next, double nextDuration) =>
        new(Rotation * next.Rotation, Beta + Rotation * next.Beta, Alpha + Beta * nextDuration + Rotation * next.Alpha);

    /// <summary>
    /// The last <paramref name="restDuration"/> seconds of this motion, given its first part: undoes <see cref="Then"/>.
    /// </summary>
    public ImuMotion After(in ImuMotion first, double restDuration)
    {
        Rotation back = first.Rotation.Inverse();
        return new(back * Rotation, back * (Beta - first.Beta), back * (Alpha - first.Alpha - first.Beta * restDuration));
    }
}
