namespace Midpoint.Tests.Support;

/// <summary>A fact that reads real recordings, and is reported as skipped where they are absent.</summary>
internal sealed class RecordingFactAttribute : FactAttribute
{
    public RecordingFactAttribute() => Skip = Repository.ReasonToSkipRecordings;
}

/// <summary>A theory that reads real recordings, and is reported as skipped where they are absent.</summary>
internal sealed class RecordingTheoryAttribute : TheoryAttribute
{
    public RecordingTheoryAttribute() => Skip = Repository.ReasonToSkipRecordings;
}
