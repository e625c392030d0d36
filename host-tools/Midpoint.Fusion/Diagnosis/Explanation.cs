namespace Midpoint.Fusion.Diagnosis;

/// <summary>A mistake that may have been made, and the settings that would undo it.</summary>
/// <param name="Code">The code of the finding that names it.</param>
/// <param name="Mistake">A clause that can follow "as if".</param>
/// <param name="Settings">Texts of the form <c>key=value</c>.</param>
internal sealed record Explanation(string Code, string Sensor, string Mistake, params string[] Settings)
{
    /// <summary>Whether it is seldom made, and so yields to another mistake that fits as well.</summary>
    public bool IsRare { get; init; }
}
