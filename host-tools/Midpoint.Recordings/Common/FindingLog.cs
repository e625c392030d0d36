using Midpoint.Sensors;

namespace Midpoint.Recordings.Common;

/// <summary>Collects findings, one for each code and subject, however often a file is read.</summary>
/// <param name="overruled">The codes that the user has overruled.</param>
internal sealed class FindingLog(IReadOnlyList<string>? overruled = null)
{
    private readonly OrderedDictionary<(string Code, string Subject), (Finding Finding, long Count)> _entries = [];
    private readonly Lock _lock = new();

    public IReadOnlyList<Finding> Findings
    {
        get
        {
            lock (_lock)
            {
                return [.. _entries.Values.Select(entry => entry.Finding)];
            }
        }
    }

    public bool HasErrors { get; private set; }

    /// <summary>An overruled finding stays on record, as a note.</summary>
    public static Finding Overrule(Finding finding, IReadOnlyList<string> codes) =>
        finding.Severity > Severity.Info && codes.Contains(finding.Code)
            ? finding with { Severity = Severity.Info, Message = $"Overruled: {finding.Message}" }
            : finding;

    public bool IsOverruled(string code) => overruled?.Contains(code) == true;

    /// <param name="subject">The file or sensor that the finding is about. It opens the message.</param>
    /// <param name="count">How many cases it covers: a pass that read more of the file replaces one that read less.</param>
    public void Add(string code, Severity severity, string subject, string message, long count = 1)
    {
        lock (_lock)
        {
            Finding finding = Overrule(new Finding(code, severity, $"{subject}: {message}"), overruled ?? []);
            HasErrors |= finding.Severity == Severity.Error;
            if (!_entries.TryGetValue((code, subject), out var known) || known.Count < count)
            {
                _entries[(code, subject)] = (finding, count);
            }
        }
    }
}
