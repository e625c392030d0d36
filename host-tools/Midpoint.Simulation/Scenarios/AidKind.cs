using Midpoint.Sensors;

namespace Midpoint.Simulation;

/// <summary>A kind of aiding sensor that can be asked for by name, and the faults that it brings.</summary>
internal sealed record AidKind(string[] Names, AidOptions Typical, params AidFault[] Faults);

/// <summary>A named fault of an aiding sensor.</summary>
internal sealed record AidFault(string Name, Func<Scenario, Scenario> AddTo)
{
    /// <summary>A fault of every sensor whose options are a <typeparamref name="T"/>.</summary>
    /// <param name="sensors">What the user is told to add to a scenario that has none.</param>
    public static AidFault Of<T>(string name, string sensors, Func<T, Scenario, T> change)
        where T : AidOptions => new(name, scenario => scenario.Aids.Any(aid => aid is T)
        ? scenario with { Aids = [.. scenario.Aids.Select(aid => aid is T match ? change(match, scenario) : aid)] }
        : throw new InputException($"That fault needs a sensor that the scenario lacks: add {sensors}."));
}
