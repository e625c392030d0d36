namespace Midpoint.Estimation;

/// <summary>What an aiding sensor's readings show by themselves, with the rig at rest as well as in motion.</summary>
[Flags]
public enum Observables
{
    /// <summary>None of these.</summary>
    None = 0,

    /// <summary>
    /// The position across gravity. While such readings are accepted, the health is <see cref="Health.Tracking"/>.
    /// </summary>
    HorizontalPosition = 1,

    /// <summary>The position along gravity.</summary>
    Height = 2,

    /// <summary>The turn about gravity.</summary>
    Yaw = 4,

    /// <summary>
    /// The velocity, or the travel over an interval. Such readings make the health <see cref="Health.Tracking"/> too.
    /// </summary>
    Velocity = 8,
}
