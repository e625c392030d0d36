namespace Midpoint.Sensors;

/// <summary>Input that cannot be used. The message names the file, the line and the fix.</summary>
public sealed class InputException : Exception
{
    /// <summary>A fault that belongs to no file, such as a wrong setting.</summary>
    public InputException(string message)
        : base(message)
    {
    }

    /// <summary>A fault in a file, or in one of its lines (counted from 1).</summary>
    /// <param name="problem">What is wrong, as a sentence.</param>
    /// <param name="fix">What to do about it, as a sentence.</param>
    public InputException(string path, long? line, string problem, string fix)
        : base($"{(path is "" ? "An empty path" : path)}{(line is null ? "" : $", line {line}")}: {problem} {fix}")
    {
    }

    /// <summary>The code of the <see cref="Finding"/> that this fault is, where it has one.</summary>
    public string? Code { get; init; }
}
