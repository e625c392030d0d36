namespace Midpoint.Sensors;

/// <summary>How much a finding matters.</summary>
public enum Severity
{
    /// <summary>Worth knowing; the result is unaffected.</summary>
    Info,

    /// <summary>Midpoint copes, but the result may be worse.</summary>
    Warning,

    /// <summary>The result would be wrong.</summary>
    Error,
}

/// <summary>Something that is wrong with the data.</summary>
/// <param name="Code">A stable name for the kind of fault, such as <c>imu-gap</c>.</param>
/// <param name="Message">The evidence and the fix.</param>
public sealed record Finding(string Code, Severity Severity, string Message);
