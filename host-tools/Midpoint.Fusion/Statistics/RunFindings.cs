using Midpoint.Sensors;

namespace Midpoint.Fusion.Statistics;

/// <summary>Keeps and passes on the first few findings of each code, and counts the rest. Any thread may add to it.</summary>
internal sealed class RunFindings(Action<Finding> passOn)
{
    private const int KeptPerCode = 10;

    private readonly List<Finding> _kept = [];
    private readonly SortedDictionary<string, int> _counts = new(StringComparer.Ordinal);

    public void Add(Finding finding)
    {
        lock (_kept)
        {
            if (_kept.Contains(finding))
            {
                return;
            }

            int count = _counts.GetValueOrDefault(finding.Code) + 1;
            _counts[finding.Code] = count;
            if (count <= KeptPerCode)
            {
                _kept.Add(finding);
                passOn(finding);
            }
        }
    }

    /// <summary>The findings by severity and code, so that their order does not depend on how threads took turns.</summary>
    public Finding[] ToArray()
    {
        lock (_kept)
        {
            return
            [
                .. _kept.OrderByDescending(finding => finding.Severity).ThenBy(finding => finding.Code, StringComparer.Ordinal),
                .. _counts.Where(code => code.Value > KeptPerCode).Select(code =>
                    new Finding(code.Key, Severity.Info, $"{code.Value - KeptPerCode} more findings have this code.")),
            ];
        }
    }
}
