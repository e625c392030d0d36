namespace Midpoint.Optimization.Tests;

/// <summary>Every way of choosing a step, by name.</summary>
internal static class Methods
{
    public static readonly string[] Tested = ["Nielsen", "Marquardt", "Scaled", "Dogleg"];

    public static SolverOptions Named(string name) => Enum.TryParse(name, out DampingStrategy damping)
        ? new SolverOptions { Damping = damping, MaxIterations = 1000 }
        : new SolverOptions { Method = Enum.Parse<SolverMethod>(name), MaxIterations = 1000 };

    public static TheoryData<string, T> Times<T>(IEnumerable<string> methods, params T[] cases)
    {
        var data = new TheoryData<string, T>();
        foreach (var (method, value) in methods.SelectMany(method => cases.Select(value => (method, value))))
        {
            data.Add(method, value);
        }

        return data;
    }
}
